"""Bring dates that are spread over several cells into one column."""

import re
from dataclasses import replace

from nkbr.data.files.block import Table
from nkbr.data.files.dates import MONTHS, fold, part_of_year, stamp, text
from nkbr.data.files.grid import filled
from nkbr.data.files.numbers import Cell, is_number
from nkbr.data.files.options import Say
from nkbr.data.files.words import DAYS, PARTS, YEARS

HEAD = 30  # the rows in which a header is looked for
_MONTH_NAMES = {f"M{number}": name for name, number in MONTHS.items()}


def _whole(cell: Cell) -> str:
    """Without the ".0" that pandas gives whole numbers in a column with blanks."""
    return re.sub(r"(?<=\d)[.,]0+$", "", text(cell))


def _is_year(cell: Cell) -> bool:
    return bool(re.fullmatch(r"(1[89]|2[01])\d\d", _whole(cell)))


def _parts_in(header: list[Cell]) -> dict[int, str]:
    """The columns of a header such as ``Ano, jan, fev`` or ``year, 1, 2, 3, 4``."""
    parts = {i: part for i, cell in enumerate(header) if (part := part_of_year(cell))}
    if not parts and any(fold(cell) in YEARS for cell in header):
        counts = {i: int(text(c)) for i, c in enumerate(header) if re.fullmatch(r"\d\d?", text(c))}
        if list(counts.values()) in (list(range(1, 5)), list(range(1, 13))):
            parts = {i: f"{'Q' if len(counts) == 4 else 'M'}{n}" for i, n in counts.items()}
    kinds = {part[0] for part in parts.values()}
    enough = len(parts) >= (2 if kinds == {"M"} else 3)
    return parts if enough and len(kinds) == 1 and len(set(parts.values())) == len(parts) else {}


def _unpivot(table: Table, top: int, year: int, parts: dict[int, str], say: Say) -> Table:
    header, below = table.rows[top], table.rows[top + 1 :]
    others = [c for c in range(len(header)) if c != year and c not in parts]
    others = [c for c in others if any(row[c] != "" for row in below if _is_year(row[year]))]
    labels = [c for c in others if c < min(parts) and not any(is_number(r[c]) for r in below)]
    for column in sorted(set(others) - set(labels)):
        say(f"left out '{text(header[column])}' ({table.place(top, column)})")
    blank: list[Cell] = [""] * len(labels)
    rows: list[list[Cell]] = [
        [" ".join(map(text, filled(row))), "", *blank] for row in table.rows[:top]
    ]
    rows.append(["date", "value", *(header[c] for c in labels)])
    sources = [(row, year) for row in range(top + 1)]
    for position, row in enumerate(below, top + 1):
        present = [column for column in parts if row[column] != ""]
        if _is_year(row[year]):
            dated = ([f"{_whole(row[year])}{parts[c]}", row[c]] for c in present)
            rows += [[*pair, *(row[c] for c in labels)] for pair in dated]
            sources += [(position, column) for column in present]
        elif row != header:  # a note or a mistake, which is dealt with as in any table
            rows.append([row[year] or " ".join(map(text, filled(row))), "", *blank])
            rows[-1][1] = row[present[0]] if present else ""
            sources.append((position, present[0] if present else year))

    def origin(row: int, column: int) -> tuple[int, int]:
        return table.origin(sources[row][0], sources[row][1] if column == 1 else year)

    return replace(table, rows=rows, origin=origin, across=False)


def unpivoted(table: Table, say: Say) -> Table | None:
    """A table of years by months or quarters as one column, or None if it is not one."""
    for top, header in enumerate(table.rows[:HEAD]):
        if parts := _parts_in(header):
            headed = [column for column, cell in enumerate(header) if fold(cell) in YEARS]
            for year in [*headed, *range(min(parts))]:
                if any(_is_year(row[year]) for row in table.rows[top + 1 : top + 4]):
                    return _unpivot(table, top, year, parts, say)
    return None


def _pairs(table: Table) -> list[tuple[int, int, int, int | None]]:
    """The first row, and the columns of the year, the month or quarter, and the day if any."""
    head = table.rows[:HEAD]
    for top, header in enumerate(head):
        names = [fold(cell) for cell in header]
        years = [i for i, name in enumerate(names) if name in YEARS]
        parts = [i for i, name in enumerate(names) if name in PARTS]
        parts = [i for i in parts if PARTS[names[i]] == "M"] or parts
        days = [i for i, name in enumerate(names) if name in DAYS]
        if years and len(years) == len(parts):
            whole = [i for i, name in enumerate(names) if name in ("date", "data")] + parts + days
            if any(stamp(row[i]) for row in head[top + 1 :] for i in whole):
                return []
            each = days if len(days) == len(years) else [None] * len(years)
            return [(top + 1, *trio) for trio in zip(years, parts, each, strict=True)]
    found: list[tuple[int, int, int, int | None]] = []
    for part in range(1, len(head[0])):
        named = [i for i, row in enumerate(head) if part_of_year(row[part])]
        first = max(named[0] - 1, 0) if named else 0
        if len(named) > 1 and any(_is_year(row[part - 1]) for row in head[first : named[0] + 1]):
            found.append((first if head[first][part] == "" else named[0], part - 1, part, None))
    return found


def joined(table: Table) -> Table | None:
    """With each column of years merged with its months or quarters, or None if it has none."""
    pairs = _pairs(table)
    rows = [list(row) for row in table.rows] if pairs else []
    for first, year, part, day in pairs:
        kind = PARTS.get(fold(rows[first - 1][part]), "M") if first else "M"
        waiting: Cell = ""  # a year that has a row of its own
        for position, row in enumerate(rows):
            label, number, row[part] = part_of_year(row[part]), _whole(row[part]), ""
            if day is not None:
                of_month, row[day] = _whole(row[day]), ""
            if not label and re.fullmatch(r"\d\d?", number):
                label = f"{kind}{int(number)}"
            if position < first or not label:
                if _is_year(row[year]) and not number and len(filled(row)) == 1:
                    waiting, row[year] = row[year], ""
                elif fold(row[year]) not in YEARS:
                    row[year] = " ".join(filter(None, [text(row[year]), number]))
                continue
            written, waiting = _whole(row[year] or waiting), ""
            if day is not None:
                row[year] = f"{written}-{label.removeprefix('M')}-{of_month}"
            else:
                row[year] = written + label if written else _MONTH_NAMES.get(label, label)
    return replace(table, rows=rows) if pairs else None
