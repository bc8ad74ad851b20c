"""Numbers as people write them: 1.234,5 and 1,234.5, with any minus sign."""

import math
import re
import statistics
from collections.abc import Callable, Iterable, Sequence

from nkbr.errors import DataError

Cell = str | float  # a workbook's numbers arrive as numbers


class Percent(float):
    """A workbook's number in percent format, as it is shown: 0.54 for 0.54%."""


MISSING = {"", "-", "--", ".", "..", "...", "x", "na", "n/a", "n.a.", "nd", "n/d", "n.d.", "nan"}
MISSING |= {"null", "none", "#n/a", "#n/d", "…", "–", "—", "−"}
_SIGNS = str.maketrans("−–—’", "---'")
_DECORATED = re.compile(
    r"(?P<open>\()?(?P<sign>[-+]?) ?(?:(?:R|US)?\$ ?)?(?P<late>-?)"
    r"(?P<digits>\d[\d.,' ]*|[.,]\d+)(?P<power>[eE][-+]?\d{1,3})?(?: ?%)?(?(open)\))(?P<last>-?)",
    re.ASCII,
)
_PLAIN = re.compile(r"-?\d{1,15}(?:[.,]\d{1,20})?", re.ASCII)
_STYLES = {
    mark: re.compile(rf"(\d*|[1-9]\d{{0,2}}(?:[{other}' ]\d{{3}})+)(?:[{mark}]\d*)?")
    for mark, other in (".,", ",.")
}


def is_missing(cell: Cell) -> bool:
    """Whether a cell is empty or holds a marker such as ``...``."""
    return isinstance(cell, str) and cell.casefold() in MISSING


def readings(cell: Cell) -> dict[str, float]:
    """A cell's value under each decimal mark that makes it a number."""
    if not isinstance(cell, str):
        return {".": cell, ",": cell}
    match = _DECORATED.fullmatch(cell.translate(_SIGNS)) if len(cell) < 60 else None
    if not match:
        return {}
    signs = "".join(match[part] or "" for part in ("open", "sign", "late", "last"))
    digits, found = match["digits"].strip(), {}
    for mark, style in _STYLES.items():
        if len(signs) < 2 and style.fullmatch(digits):
            plain = re.sub(rf"[^\d{mark}]", "", digits).replace(",", ".")
            value = float(plain + (match["power"] or ""))
            if math.isfinite(value):
                found[mark] = value if signs in ("", "+") else -value
    return found


def is_number(cell: Cell) -> bool:
    """Whether a cell is a number under some decimal mark."""
    return not isinstance(cell, str) or bool(cell and (_PLAIN.fullmatch(cell) or readings(cell)))


def _check_scale(cells: Sequence[Cell], values: list[float], place: Callable[[int], str]) -> None:
    """Refuse a column in which 0.5% stands beside 0.005."""
    groups: dict[bool, list[int]] = {True: [], False: []}
    for row, cell in enumerate(cells):
        if abs(values[row]) > 0:
            groups[isinstance(cell, Percent) or (isinstance(cell, str) and "%" in cell)].append(row)
    if not all(groups.values()):
        return
    marked, bare = (statistics.median(abs(values[row]) for row in rows) for rows in groups.values())
    if marked > 5 * bare or not all(isinstance(cells[row], str) for row in groups[False]):
        with_sign, without = groups[True][0], groups[False][0]
        raise DataError(
            f"{place(without)}: {values[without]:g} is not shown as a percentage, but "
            f"{values[with_sign]:g}% ({place(with_sign)}) is; give the whole column one format"
        )


def proven_marks(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that some cell leaves no doubt about."""
    return {next(iter(found)) for found in map(readings, cells) if len(found) == 1}


def parse_numbers(
    cells: Sequence[Cell],
    place: Callable[[int], str],
    fallback: Callable[[str], str | None],
    given: str | None = None,
) -> list[float]:
    """A column's values, with NaN where one is missing.

    One decimal mark holds for the whole column. If it is not ``given`` and only cells such as
    ``1.234`` bear on it, ``fallback`` gets such a cell and returns the file's mark, if it has one.
    """
    options = [{".": math.nan, ",": math.nan} if is_missing(c) else readings(c) for c in cells]
    proof: dict[str, int] = {}
    doubtful = None
    for row, found in enumerate(options):
        if not found:
            raise DataError(
                f"{place(row)}: '{str(cells[row])[:60]}' is not a number; correct or empty the cell"
            )
        if given and given not in found:
            raise DataError(
                f"{place(row)}: '{cells[row]}' is no number with '{given}' as its decimal mark; "
                "correct it or --decimal"
            )
        if len(found) == 1:
            proof.setdefault(next(iter(found)), row)
        elif doubtful is None and abs(found["."] - found[","]) > 0:
            doubtful = row
    if len(proof) == 2:
        first, second = sorted(proof.values())
        raise DataError(
            f"{place(second)}: '{cells[second]}' and '{cells[first]}' ({place(first)}) have "
            "different decimal marks; use one of them throughout"
        )
    mark = given or next(iter(proof), None)
    if mark is None and doubtful is not None:
        mark = fallback(str(cells[doubtful]))
        if mark is None:
            small, large = sorted(options[doubtful].values(), key=abs)
            raise DataError(
                f"{place(doubtful)}: '{cells[doubtful]}' can mean {small:g} or {large:g}; pass "
                "--decimal . or --decimal , to say which mark is the decimal one"
            )
    values = [found[mark or "."] for found in options]
    _check_scale(cells, values, place)
    return values
