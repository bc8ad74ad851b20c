"""A text file as a grid, whatever its separator."""

import csv
import io
import itertools
import re

from nkbr.data.files.dates import stamp
from nkbr.data.files.grid import SAVE, Grid, tidy
from nkbr.data.files.numbers import Cell, is_number
from nkbr.errors import DataError


def _sample(content: str) -> list[str]:
    return [line[:2000] for line in content[:200_000].splitlines() if line.strip()][:100]


def _separator(sample: list[str]) -> str:
    """The separator that yields most dates and numbers; in a tie, the least ambiguous."""

    def score(separator: str) -> int:
        rows = csv.reader(sample, delimiter=separator, skipinitialspace=True)
        cells = map(tidy, itertools.chain.from_iterable(rows))
        return sum(bool(is_number(cell) or stamp(cell)) for cell in cells)

    present = [s for s in "\t;,| " if any(s in line.strip() for line in sample)]
    if " " in present and " " not in sample[0].strip() and any(s in sample[0] for s in present):
        present.remove(" ")  # the header has another separator
    return max(present, key=score, default=",")


def _has_row_names(rows: list[list[Cell]], sample: list[str], separator: str) -> bool:
    """Whether R's write.table wrote it, which leaves the column of row names out of the header."""
    if len(rows) < 2 or any(len(row) != len(rows[0]) + 1 for row in rows[1:]):
        return False
    if all(row[-1] == "" for row in rows[1:]) or not all(rows[0]):
        return False
    name_then_number = re.compile(rf'"[^"]*"{re.escape(separator)}[^"]')
    quoted = sample[0].startswith('"') and all(map(name_then_number.match, sample[1:]))
    counted = all(row[0] == str(number) for number, row in enumerate(rows[1:], 1))
    return (counted and (quoted or separator in " \t")) or (quoted and len(rows[0]) > 1)


def text_grid(content: str) -> Grid:
    """The cells of a CSV file or the like."""
    if content.lstrip()[:1] in ("<", "[", "{") or content.startswith("%PDF"):
        raise DataError(f"it holds a web page, XML, JSON or PDF, not a table; {SAVE}")
    declared, sample = re.match(r'"?sep=(.)"?\s', content, re.IGNORECASE), _sample(content)
    rows, lines, blank, line = [], [], {}, 1
    try:
        separator = declared[1] if declared else _separator(sample)
        stream = io.StringIO(content, newline=None)
        reader = csv.reader(stream, delimiter=separator, skipinitialspace=True)
        for row in reader:
            # A quote left open swallows the rows below it.
            swallowed = [part for cell in row for part in cell.split("\n")[1:]]
            if any(stamp(part.split(separator)[0]) and separator in part for part in swallowed):
                raise csv.Error("a quotation mark is not closed")
            cells: list[Cell] = [tidy(cell) for cell in row]
            if separator == " " and cells[-1:] == [""]:
                cells.pop()
            if any(cells) and not (declared and line == 1):
                rows.append(cells)
                lines.append(line)
            else:
                blank[line] = len(cells) > 1
            line = reader.line_num + 1
    except (csv.Error, ValueError) as error:
        raise DataError(f"line {line}: {error}; check its quotation marks") from None
    if _has_row_names(rows, sample, separator):
        rows[0].insert(0, "")
    one_column = all(len(row) == 1 for row in rows)  # where an empty line is an empty cell
    records = [line for line, has_cells in blank.items() if has_cells or one_column]
    return Grid(rows, lines, separator=separator, blank_records=records)
