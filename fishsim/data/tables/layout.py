"""Finding the table in a grid: its header, and the titles, totals and notes around it."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fishsim.data.tables import names
from fishsim.data.tables.cells import Cell, Rows, as_text, is_missing, is_number, parse
from fishsim.data.tables.grid import SPACES, Grid

_HEAD = 150
_AXES = names.WORDS["age"] | names.WORDS["year"] | names.WORDS["cohort"]
TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt|means?|averages?|avg)\b:?", re.I)
STATISTIC = re.compile(r"(median|min|max|sd)\b", re.I)
_REMARK = re.compile(r"#(?!n/a|nv|div/0|value!|num!|ref!|\d+$)|//|[-=_]{4,}$|(notes?|sources?)\s*:", re.I)


@dataclass
class Layout:
    header: list[str]
    """A name for each column of the grid, or '' where it has none."""
    body: Rows
    title: str
    notes: list[str]
    header_line: int | None


def find_layout(grid: Grid) -> Layout:
    filled = np.flatnonzero(np.any([column.filled() for column in grid.columns], axis=0))
    rows = [grid.row(index) for index in filled[:_HEAD]]
    numeric = [row for row in rows if _has_numbers(row) and not _REMARK.match(_first(row))] or rows
    used = [
        at for at in range(len(grid.columns)) if 2 * sum(row[at] != "" for row in numeric) >= len(numeric)
    ]
    found = _header_row(rows, used or [0])
    if found is None:
        start = next((at for at, row in enumerate(rows) if row is numeric[0]), 0)
        header, above, line = [""] * len(grid.columns), rows[:start], None
    else:
        at, start = found
        above, line = rows[:at], int(grid.lines[filled[at]])
        header = [" ".join(as_text(cell).split()) for cell in rows[at]]
        header = _realign(header, rows[start:], used, grid, line)
        header = _with_neighbours(header, above[-1] if above else [], rows[at + 1 : start])
    body, notes = _trim(grid, filled[start:], rows[found[0]] if found else None)
    if above:
        notes.insert(0, f"Skipped {_lines(grid, filled[: len(above)])} above the table.")
    title = " ".join(as_text(cell) for row in above for cell in row if cell != "")
    return Layout(header, body, title, notes, line)


def _first(row: list[Cell]) -> str:
    return next((as_text(cell) for cell in row if cell != ""), "")


def _has_numbers(row: list[Cell]) -> bool:
    return any(is_number(cell) for cell in row if cell != "")


def _is_value(cell: Cell) -> bool:
    return is_number(cell) or names.number_and_unit(cell) is not None


def _is_units(row: list[Cell]) -> bool:
    """Say whether a row holds only units, or only a rule."""
    texts = [
        as_text(cell) for cell in row if not is_missing(cell) and not re.fullmatch(r"[-=_:+]+", str(cell))
    ]
    if not texts:
        return any(re.search(r"[-=_]{3}", str(cell)) for cell in row)
    return not _has_numbers(row) and all(map(names.is_unit, texts))


def _axis_strength(row: list[Cell], below: list[Cell]) -> int:
    """Say whether a row's numbers are ages or years that head columns: 2 surely, 1 perhaps, 0 not."""
    cells = [cell for cell in row if cell != ""]
    values = [value for cell in cells if (value := parse(cell, ".")) is not None]
    if {0, 99} <= set(values) and max(values) == 99 and len(values) > 2:  # Years such as 98, 99, 00.
        values = [value + 100 * (value < 50) for value in values]
    steps = {after - before for before, after in pairwise(values)}
    if not values or 3 * sum(map(is_missing, cells[1:])) > len(values):
        return 0
    ordered = all(step > 0 for step in steps) or (min(values) > 1800 and all(step < 0 for step in steps))
    by_ones = sum(after - before == 1 and 1800 < after < 2200 for before, after in pairwise(values))
    if by_ones >= max(4, 0.7 * len(values)) and not is_number(row[0]):  # Years, though one may be mistyped.
        return 2
    corner = [set(names.words(str(cell))) for cell in cells[:3] if not re.search(r"\d", str(cell))]
    if ordered and any(words & _AXES for words in corner):
        return 2
    years = all(1800 < value < 2200 and value % 1 == 0 for value in values)
    if steps == {1} or (ordered and steps and years):
        cornered = not is_number(row[0]) or len(cells) < sum(cell != "" for cell in below)
        over_years = not years and re.fullmatch(r"(19|20)\d\d", _first(below))
        return 2 if cornered and (len(values) >= 5 or over_years) else int(len(values) >= 3 or row[0] == "")
    return 0


def _header_row(rows: list[list[Cell]], used: list[int]) -> tuple[int, int] | None:
    """Return the places of the header and of the first row of data.

    The header is the first row that names the most columns and has data right below it.
    """
    wanted = used[1:] or used  # The corner is often left blank.
    best, best_score, data_rows = None, (-1, 0), 0
    for at, row in enumerate(rows):
        covered = sum(row[column] != "" for column in wanted)
        numbers = _has_numbers(row)
        strength = _axis_strength(row, rows[min(at + 1, len(rows) - 1)]) if numbers else 0
        if numbers and (not strength or (data_rows and strength < 2) or data_rows > 2):
            data_rows += covered == len(wanted) and not _REMARK.match(_first(row))
            if best and data_rows > 2 and best_score[0] >= len(wanted) - 1 and best_score[0]:
                break
            continue
        gaps = sum(cell != "" and is_missing(cell) for cell in row)
        if 2 * gaps >= sum(cell != "" for cell in row) or (best and at < best[1]):
            continue
        start = at + 1
        while start < len(rows) and (_is_units(rows[start]) or _REMARK.match(_first(rows[start]))):
            start += 1
        below = rows[start] if start < len(rows) else []
        is_data = any(cell != "" and (_is_value(cell) or is_missing(cell)) for cell in below)
        sparse = sum(cell != "" for cell in below) < covered and any(map(_has_numbers, rows[start:]))
        if not (is_data or sparse or (not below and best is None and not data_rows)):
            continue
        # Without a corner, a row of ages ends one column early.
        score = (min(covered + (strength == 2), len(wanted)), int(strength == 2 and not data_rows))
        if score > best_score:
            best, best_score = (at, start), score
    if best and best_score[0] == 0 and len(used) > 2:
        return None
    return best


def _realign(header: list[str], rows: list[list[Cell]], used: list[int], grid: Grid, line: int) -> list[str]:
    """Put the names over their columns, where spaces split a name or R left the row names unnamed."""
    if grid.separator is None or not used or line > len(grid.head):
        return header
    width, text = used[-1] + 1, grid.head[line - 1].strip(" ")
    named = header[: max(at for at, name in enumerate(header) if name) + 1]
    if named[0].startswith("#") and len(named[0]) > 1:
        named[0] = named[0].lstrip("# ")
    if grid.separator == SPACES and len(named) > width:
        text = text.lstrip("# ")
        splits = (
            re.split(r"\s{2,}|\t", text),
            re.findall(r"(?i)(?:age \d+\S*|\S+)(?: [(\[].*?[)\]])?", text),
        )
        named = next((split for split in splits if len(split) == width), named)
    elif len(named) == width - 1 and named[0] and not text.endswith(grid.separator):
        labels = [row[0] for row in rows if _has_numbers(row)]
        counted = [as_text(label) for label in labels] == [str(n + 1) for n in range(len(labels))]
        quoted = line < len(grid.head) and grid.head[line].startswith('"') and text.startswith('"')
        ages = all(re.fullmatch(r"\D{0,4}\d+\D?", name) for name in named)
        plain = grid.separator != "," and (counted or grid.separator == SPACES)
        if len(set(labels)) == len(labels) and (quoted or ages or plain):
            named = ["", *named]
    return named + [""] * (len(header) - len(named))


def _with_neighbours(header: list[str], above: list[Cell], below: list[list[Cell]]) -> list[str]:
    """Add the units below the header, and fill a blank corner from the row above it."""
    for row in filter(_is_units, below):
        for at, cell in enumerate(map(as_text, row)):
            if header[at] and names.is_unit(cell):
                header[at] += f" ({cell.strip('()[]')})"
    for at, cell in enumerate(map(as_text, above)):
        if at < 2 and not header[at] and names.key(cell) in _AXES and sum(cell != "" for cell in above) > 1:
            header[at] = cell
    return header


def _trim(grid: Grid, body: Rows, header: list[Cell] | None) -> tuple[Rows, list[str]]:
    """Drop comments and repeats of the header, and the totals and notes at the end."""
    if not len(body):
        return body, []
    lead = next(column for column in grid.columns if column.filled()[body[:_HEAD]].any())
    numbered = 2 * sum(is_number(lead[index]) for index in body[:_HEAD]) >= len(body[:_HEAD])
    aside = np.zeros(len(body), dtype=bool)
    if re.search(
        r"\n[#/=_nNsS]|\n--", "\n".join(["", *map(str, lead.distinct.tolist())])
    ):  # A quick look first.
        remark = re.compile(_REMARK.pattern + (r"|#\d" if numbered else ""), re.I)  # Else '#12' is a label.
        aside = lead.map(lambda cell: bool(remark.match(str(cell))), bool)[body]
    if header is not None and not _has_numbers(header[:1]):
        repeats = [
            (cells.distinct == name)[cells.codes[body]]
            for cells, name in zip(grid.columns, header, strict=True)
        ]
        aside |= np.all(repeats, axis=0)
    inside, body = body[aside], body[~aside]

    end = len(body)
    while end and _is_footer(grid.row(body[end - 1]), numbered):
        end -= 1
    notes = [f"Skipped comments or repeated headers on {_lines(grid, inside)}."] if len(inside) else []
    if end == 0:
        return body, notes
    if end < len(body):
        notes.append(f"Skipped totals or notes on {_lines(grid, body[end:])}, below the table.")
    return body[:end], notes


def _is_footer(row: list[Cell], numbered: bool) -> bool:
    """`numbered` says that rows of data begin with a number. If not, 'SD 25' or 'Max' may name an area."""
    first = _first(row)
    cells = [cell for cell in row if cell != ""]
    if TOTAL.fullmatch(first) or (numbered and (TOTAL.match(first) or STATISTIC.match(first))):
        return True
    if numbered and _names_period(first):
        return True
    if not any(re.match(r"[-+−]?[.,]?\d", as_text(cell)) for cell in cells):
        return True
    if len(cells) == 1:
        return len(first.split()) > 2
    prose = len(first.split()) > 2 or first.endswith(":") or first.startswith("*")
    return numbered and not first[0].isdigit() and (prose or sum(map(_is_value, cells)) < len(cells) / 3)


def _names_period(label: str) -> bool:
    """Tell 'Snitt 2013-2015', which sums up years in whatever language, from the season 'Winter 2014-15'."""
    span = re.search(r"((?:19|20)\d\d) ?[-–] ?(\d{4}|\d\d)\b(?!-)", label)
    return bool(span and (int(span[2]) - int(span[1])) % 100 > 1 and re.search(r"[^\W\d_]", label))


def _lines(grid: Grid, rows: Rows) -> str:
    word = "line" if grid.sheet is None else "row"
    first, last = grid.lines[rows[0]], grid.lines[rows[-1]]
    if len(rows) == 1:
        return f"{word} {first}"
    return (
        f"{word}s {first} to {last}"
        if last - first < len(rows) + 3
        else f"{len(rows)} {word}s from {first} on"
    )
