"""Find the tables in a file by its content, and account for every cell.

A cell is a value, a date, a header, a title, a label or a recognised note. Any other is refused
if it may be an observation, and else named by its line.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

from nkbr.data.files.axes import UnreadDatesError, reject_unread_dates, with_axes
from nkbr.data.files.block import Table
from nkbr.data.files.dates import EXAMPLES, fold, part_of_year, stamp, text
from nkbr.data.files.grid import Grid, filled
from nkbr.data.files.numbers import Cell, is_missing, is_number
from nkbr.data.files.options import Reading, Say
from nkbr.data.files.reshape import joined, unpivoted
from nkbr.data.files.words import CODES, KINDS, NOTE, SIDRA_TITLE, SOURCE, TOTALS, is_date_word
from nkbr.errors import DataError

_NAMED = 12  # lines that one message lists


def _blocks(grid: Grid, reading: Reading) -> Iterator[Table]:
    """The stretches of a grid, each ended by a line such as ``Fonte: IBGE`` or a SIDRA title."""

    def block(start: int, stop: int) -> Table:
        origin = lambda row, column: (grid.lines[start + row], column)  # noqa: E731
        return Table(grid, reading, grid.rows[start:stop], origin, sidra)

    start, has_data, sidra = 0, False, None
    for position, row in enumerate(grid.rows):
        first = fold(next(cell for cell in row if cell != ""))
        title = SIDRA_TITLE.match(first)
        source = SOURCE.match(first) and not any(map(stamp, row[:1]))
        if has_data and (source or title or (sidra and first.startswith("variavel - "))):
            yield block(start, position)
            start, has_data = position + bool(source), False
        elif not has_data:
            has_data = any(map(is_number, row))
        sidra = title[1] if title else sidra
    if start < len(grid.rows):
        yield block(start, len(grid.rows))


def _own(table: Table, row: int) -> list[Cell]:
    """A row's cells in this table, the date first."""
    columns = table.span if table.axis is None else [table.axis, *table.span]
    return [table.rows[row][column] for column in columns]


def _is_comment(row: list[Cell]) -> bool:
    first = text(row[0])  # but not a spreadsheet's error, such as #REF!
    return first.startswith("#") and not (is_missing(first) or re.fullmatch(r"\S+[!?]", first))


def _reject_extra_cells(table: Table) -> None:
    """Catch 0,5 in a comma-separated file, which would else be read as 0 and 5."""
    if table.across or not table.top or table.grid.separator != ",":
        return
    headers = [table.rows[row] for row in (table.top - 1, table.name_row) if row is not None]
    width = max((c + 1 for row in headers for c, cell in enumerate(row) if cell != ""), default=1)
    if width == 1 and table.axis is not None:  # a title, not a header
        return
    for row in table.body:
        if any(map(is_number, table.rows[row][width:])):
            raise DataError(
                f"{table.place(row, width)}: the row has more cells than the header; if its "
                "numbers have decimal commas, quote them or separate cells with semicolons"
            )


def _fill_spans(table: Table) -> None:
    """Repeat each of SIDRA's labels over the cells that it heads."""
    for above, row in pairwise(table.rows[position] for position in table.body):
        for column in table.textual:
            row[column] = row[column] or above[column]
    for row in table.rows[: table.top]:
        for left, column in pairwise(table.numeric):
            row[column] = row[column] or row[left]


def _dated_body(table: Table) -> Table | None:
    assert table.axis is not None
    if table.sidra_table:  # one period heads several categories
        for above, row in pairwise(table.rows):
            if row[table.axis] == "" and stamp(above[table.axis]) and any(map(is_number, row)):
                row[table.axis] = above[table.axis]
    rows = [_own(table, row) for row in range(len(table.rows))]

    def is_observation(row: list[Cell]) -> bool:
        # A mistyped date still has digits, and must be reported. "Total" has none.
        labelled = row[0] == "" or re.search(r"\d", text(row[0])) or part_of_year(row[0])
        return bool(labelled) and not is_date_word(row[0]) and any(map(is_number, row[1:]))

    first = next((i for i, row in enumerate(rows) if is_observation(row)), None)
    if first is None:
        return None
    last = next(i for i in reversed(range(len(rows))) if is_observation(rows[i]))
    while first and stamp(rows[first - 1][0]):
        first -= 1
    while last + 1 < len(rows) and stamp(rows[last + 1][0]):
        last += 1
    headers = {tuple(row) for row in rows[:first]}
    body = [
        i
        for i in range(first, last + 1)
        if filled(rows[i]) and tuple(rows[i]) not in headers and not _is_comment(table.rows[i])
    ]
    table = replace(table, top=first, body=body)
    if not body:
        return None
    if table.sidra_table:
        _fill_spans(table)
    _reject_extra_cells(table)
    return replace(table)  # forgets what it worked out before the labels were repeated


def _dated(block: Table, numbers_too: bool, split: bool, say: Say) -> list[Table]:
    if block.reading.date_column == "none":
        return []
    turned = block.transposed()
    whole = unpivoted(block, say) or joined(block) or unpivoted(turned, say) or joined(turned)
    tables = with_axes(whole or block, numbers_too, split)
    found = [_dated_body(table) for table in tables]
    for table, body in zip(tables, found, strict=True):
        if body is None and any(found) and table.axis is not None:
            say(f"left out the dates with no numbers beside them ({table.place(0, table.axis)})")
    return [table for table in found if table]


def _undated(block: Table) -> Table | None:
    rows = block.rows
    numeric = [i for i, row in enumerate(rows) if any(map(is_number, row))]
    if not numeric:
        return None
    first, last = numeric[0], numeric[-1]
    while first > 1 and all(map(is_missing, rows[first - 1])):
        first -= 1
    while last + 1 < len(rows) and all(map(is_missing, rows[last + 1])):
        last += 1
    body = [i for i in range(first, last + 1) if not _is_comment(rows[i])]
    if not body:
        return None
    table = replace(block, top=first, span=range(len(rows[0])), body=body)
    if block.reading.date_column != "none":
        reject_unread_dates(table)
    _reject_extra_cells(table)
    for row in body:
        if isinstance(label := rows[row][0], str) and fold(label) in TOTALS:
            raise DataError(f"{table.place(row, 0)}: '{label}' is no observation; remove the row")
    return table


def _name_rows(table: Table, rows: Iterable[int], say: Say) -> None:
    shown = []
    for row in rows:
        columns = table.span if table.axis is None else sorted([table.axis, *table.span])
        present = [column for column in columns if table.rows[row][column] != ""]
        words = " ".join(text(table.rows[row][column]) for column in present)
        shown.append(f"{table.place(row, present[0])} ('{words[:50]}')")
    if shown:
        more = f", and {len(shown) - _NAMED} more" if len(shown) > _NAMED else ""
        say(f"left out what is not data at {'; '.join(shown[:_NAMED])}{more}")


def _strays(table: Table) -> Iterator[int]:
    """The rows in or around a table that are neither its titles and headers nor notes."""
    for row in range(table.top):
        cells = _own(table, row)
        header = is_date_word(cells[0]) or fold(cells[0]) in {*CODES, "index"}
        if any(map(is_number, cells)) and not header:
            yield row
    for row in range(table.top, table.body[-1]):
        if _is_comment(table.rows[row]) and any(map(is_number, _own(table, row))):
            yield row
    in_notes = False
    for row in range(table.body[-1] + 1, len(table.rows)):
        if cells := filled(_own(table, row)):
            in_notes |= bool(NOTE.match(fold(cells[0])))
            if not in_notes or any(map(is_number, cells)):
                yield row


def _categories(table: Table) -> list[Table]:
    """A table split by the columns of text that say which series each row belongs to."""
    if table.axis is None:
        return [table]
    labels = [c for c in table.textual if all(x != "" and not stamp(x) for x in table.cells(c))]
    if max(Counter(table.cells(table.axis)).values()) == 1 or any(
        map(part_of_year, table.cells(table.axis)[:2])
    ):
        constant = [c for c in labels if len(set(table.cells(c))) == 1]
        labels = [c for c in labels if c in constant or fold(table.name(c)) in KINDS]
    if not labels:
        return [table]
    groups: dict[str, list[int]] = {}
    for row in table.body:
        groups.setdefault(" / ".join(text(table.rows[row][c]) for c in labels), []).append(row)
    return [replace(table, body=body, labels=labels, category=key) for key, body in groups.items()]


def _grid_tables(grid: Grid, reading: Reading, dated: bool, split: bool, say: Say) -> list[Table]:
    tables: list[Table] = []
    for block in _blocks(grid, reading):
        found = _dated(block, dated or any(t.axis is not None for t in tables[:1]), split, say)
        if not found and not tables and (plain := _undated(block)):
            found = [plain]
        for table in found:
            if tables and table.name_row is None and not table.sidra_table:
                raise _below_source(table, table.body[0])
            _name_rows(table, _strays(table), say)
        if not found and not block.sidra_table:  # whose legend explains 0, among other signs
            numeric = [i for i, row in enumerate(block.rows) if any(map(is_number, row))]
            if numeric and tables and tables[0].axis is None:
                raise _below_source(block, numeric[0])
            _name_rows(replace(block, span=range(len(block.rows[0]))), numeric, say)
        tables += found
    return tables


def _below_source(table: Table, row: int) -> DataError:
    return DataError(
        f"{table.place(row, table.axis or 0)}: numbers follow the line that names the source, "
        "with no header of their own; move that line to the end, or remove them"
    )


def find_tables(
    grids: list[Grid], reading: Reading, say: Say, dated: bool, whole: bool = False
) -> list[Table]:
    """Every table of a file. With ``dated``, only those that have dates.

    ``whole`` keeps a table in one piece, whatever other dates and labels its rows have.
    """
    tables, unused, problem = [], [], None
    for grid in grids:
        try:
            found = _grid_tables(grid, reading, dated, not whole, say)
        except UnreadDatesError as error:
            if not (dated and grid.sheet):
                raise
            found, problem = [], problem or error
            say(f"left out sheet '{grid.sheet}' ({error})")
        else:
            kept = [table for table in found if table.axis is not None or not dated]
            unused += [grid] * (len(kept) < len(found))
            found = kept
        tables += found
    if not tables:
        raise problem or DataError(
            f"no dates with numbers beside them were found; write dates like {EXAMPLES}"
            if dated
            else "it holds no numbers"
        )
    for grid in unused:
        say(f"left out the numbers without dates from {grid.line(grid.lines[0])} on")
    return tables if whole else [part for table in tables for part in _categories(table)]
