"""What a user can tell the reader about a file."""

from collections.abc import Callable
from dataclasses import dataclass

from nkbr.errors import DataError

Say = Callable[[str], None]  # gets a clause for each thing that was left out or assumed


@dataclass(frozen=True)
class Reading:
    """The options of ``nkbr data import`` and ``nkbr estimate``. None leaves it to the file."""

    sheet: str | int | None = None  # a name, or a position from 1
    range: str | None = None  # such as B2:D200; without a sheet, of the first
    date_column: str | None = None  # a header, a position from 1, or "none"
    date_order: str | None = None  # "dmy" or "mdy"
    decimal: str | None = None  # "." or ","

    def __post_init__(self) -> None:
        for name, allowed in {"date_order": ("dmy", "mdy"), "decimal": (".", ",")}.items():
            if getattr(self, name) not in (None, *allowed):
                raise DataError(f"{name} must be '{allowed[0]}' or '{allowed[1]}'.")


AUTOMATIC = Reading()
