"""Types of command-line arguments, and the options that commands share."""

import argparse
from collections.abc import Callable
from typing import Any


def whole(lowest: int, highest: int) -> Callable[[str], int]:
    """A whole number in a range."""

    def parse(text: str) -> int:
        if not text.isdecimal() or not lowest <= int(text) <= highest:
            raise argparse.ArgumentTypeError(f"give a whole number from {lowest} to {highest}")
        return int(text)

    return parse


def pair(text: str) -> tuple[str, str]:
    """``NAME=VALUE``."""
    name, _, value = text.partition("=")
    if not name.strip() or not value.strip():
        raise argparse.ArgumentTypeError(f"write NAME=VALUE, not '{text}'")
    return name.strip(), value.strip()


def setting(text: str) -> tuple[str, float]:
    """``NAME=NUMBER``."""
    name, value = pair(text)
    try:
        return name, float(value)
    except ValueError:
        raise argparse.ArgumentTypeError(f"write NAME=NUMBER, not '{text}'") from None


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    """The options of every command that reads a user's data file."""
    add = parser.add_argument_group("how to read a file, where it does not say").add_argument
    add("--sheet", metavar="NAME", help="a workbook's sheet, by name or position from 1")
    add("--range", metavar="CELLS", help="such as B2:D200; without --sheet, of the first sheet")
    add("--date-column", metavar="NAME", help="its header or position, or none")
    add("--date-order", choices=["dmy", "mdy"], help="whether 01/02/2015 has the day first")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")


def reading_options(options: argparse.Namespace) -> dict[str, Any]:
    """Those of them that were given, by the names of `Reading`'s fields."""
    names = ("sheet", "range", "date_column", "date_order", "decimal")
    return {name: getattr(options, name) for name in names if getattr(options, name) is not None}
