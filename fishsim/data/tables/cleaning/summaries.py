"""Rows that sum up others: totals, subtotals, means and the like, whatever their label and place.

A real fish can be average, so a row must also stand out, and the less it does the closer it must fit.

It stands out by a label, a blank or an extra decimal, or by closing every block. A last row that is in doubt
is kept, with a warning. Two or more last rows with labels such as Mean and Total are skipped even if their
numbers are out of date. `--where` still reaches the rows that were skipped.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fishsim.arrays import Array
from fishsim.data.tables.cells import Cell, Cells, Mask, Rows, as_text, is_missing, likely_mark, parse_all
from fishsim.data.tables.cleaning import statistics
from fishsim.data.tables.layout import STATISTIC, TOTAL
from fishsim.text import listing

if TYPE_CHECKING:
    from fishsim.data.tables.table import Table

# The greatest chance of a record fitting as well: for a word among numbers, another oddity, and none.
_BY_WORD, _BY_ODDITY, _BY_FIT_ALONE = 0.05, 0.002, 0.001
_FEWEST_ROWS, _ENDS, _MOST_COLUMNS, _MOST_LABELS, _MOST_TRIED = 3, 8, 40, 20_000, 12


def drop_summaries(table: "Table") -> "Table":
    if len(table) <= _FEWEST_ROWS:
        return table
    search = _Search(table)
    found = search.summaries()
    for row in search.doubtful(found):
        table.warnings.append(
            f"The numbers on {table.place(row)} were kept, but may be a total or a mean of other rows. "
            "If they are, delete the row."
        )
    if not found.any() or found.mean() > 0.75:
        return table
    places = [table.place(int(row)) for row in np.flatnonzero(found)[:5]]
    more = [f"{found.sum() - 5:,} more"] * bool(found.sum() > 5)
    table.notes.append(f"Skipped totals, means or other statistics of the rows: {listing(places + more)}.")
    return replace(table.take(~found), summaries=table.take(found))


@dataclass
class _Mark:
    """Rows that stand out in the same way."""

    rows: Rows
    shared: bool = True
    """Whether the mark means the same on each, so that they can be judged together."""


class _Search:
    def __init__(self, table: "Table") -> None:
        self.size = len(table)
        self.numbers: list[Array] = []
        self.marks: list[_Mark] = []
        self.steps: list[float] = []
        # A word among numbers; a word such as 'Total'; any other oddity; a name like those of the records.
        self.worded, self.named, self.odd, self.record = np.zeros((4, self.size), dtype=bool)
        for cells in list(table.cells.values())[:_MOST_COLUMNS]:
            self._add(cells, table)
        self.odd |= self.worded | self.named

    def summaries(self) -> Mask:
        found = np.zeros(self.size, dtype=bool)
        if not self.numbers:
            return found
        ends = sorted({*range(self.size)[:2], *range(self.size)[-_ENDS:]})
        alone = [*np.flatnonzero(self.worded | self.named)[:200], *ends]
        for _ in range(2):  # What is found changes the blocks of the others.
            for mark in self.marks:
                found[self._of_mark(mark, found)] = True
            for row in alone:
                found[row] = found[row] or self._is_summary(row, found)
            if not found.any():
                break
        # Several such labels, and only at the foot, are enough: the rows above may have been edited since.
        if 1 < (count := self.named.sum()) <= _ENDS and self.named[-count:].all():
            found |= self.named
        return found

    def doubtful(self, found: Mask) -> list[int]:
        """Return the last records if only they are labelled as totals, or the last if it is the mean."""
        kept = np.flatnonzero(~found)
        row = int(kept.max(initial=0))
        if not self.numbers or (self.record[row] and not self.named[row]):
            return []
        for marks in (self.named | self.worded, self.named, self.worded):
            if 0 < (count := marks[kept].sum()) <= _ENDS and marks[kept[-count:]].all():
                return list(kept[-count:].tolist())
        limit = _BY_WORD / 5 if self.odd[row] else _BY_FIT_ALONE
        average = self.size > 20 and self._chance(row, [found], statistics.USUAL) < limit
        return [row] * bool(average)

    def _is_summary(self, row: int, found: Mask) -> bool:
        apart = [found | self.worded | self.named, found | self.odd]
        if self.named[row]:
            return self._chance(row, apart, statistics.ALL) < 1
        if self.worded[row]:
            return self._chance(row, apart, statistics.ALL) < _BY_WORD
        beside = found[max(row - 1, 0) : row + 2].any()
        if self.odd[row] and not self.record[row] and (row == 0 or (self.odd | found)[row:].all()):
            tried, limit = (statistics.ALL, _BY_WORD) if beside else (statistics.USUAL, _BY_ODDITY)
            return self._chance(row, apart, tried) < limit
        return self._chance(row, apart[:1], statistics.SUM) < _BY_FIT_ALONE

    def _of_mark(self, mark: _Mark, found: Mask) -> Rows:
        """Return those of the marked rows that are summaries, if nearly all of them are."""
        rows = mark.rows[~found[mark.rows]]
        if len(rows) < 2:
            return rows[:0]
        own = found | self.worded | self.named
        own[rows] = True
        labelled = (self.worded | self.named)[rows].all() or found[rows - 1].all()
        tried = statistics.ALL if labelled else statistics.USUAL
        chances: list[float] = []
        for row in rows[:_MOST_TRIED]:
            chances.append(self._chance(row, [own, own | self.odd], tried))
            if np.isinf(chances).sum() > min(len(rows), _MOST_TRIED) / 4:
                return rows[:0]
        if np.prod([each for each in chances if each < np.inf]) > _BY_FIT_ALONE / (1 if labelled else 10):
            return rows[:0]
        if mark.shared:
            return rows
        return rows[[self._chance(row, [own, own | self.odd], tried) < np.inf for row in rows]]

    def _chance(self, row: int, choices: list[Mask], tried: statistics.Statistics) -> float:
        """Return the chance of the best fit, where each choice marks the rows that are no records."""
        numbers, steps = np.array([column[row] for column in self.numbers]), np.array(self.steps)
        if np.isposinf(numbers).any() and not self.named[row]:
            return np.inf
        choices = choices[:1] if np.array_equal(choices[0], choices[-1]) else choices
        blocks = (block for apart in choices for block in self._blocks(row, apart))
        return min(
            (statistics.chance(numbers, self.numbers, b, steps, tried) for b in blocks), default=np.inf
        )

    def _blocks(self, row: int, apart: Mask) -> Iterator[Rows]:
        """Yield the records just above, those just below, and for a row at either end all the others."""
        above, below = _first_run(apart[:row][::-1]), _first_run(apart[row + 1 :])
        blocks = [row - 1 - above, row + 1 + below]
        if not len(above) or not len(below):
            # A formula for the whole column takes in the subtotals too.
            whole = [np.flatnonzero(~apart), np.arange(row), np.flatnonzero(apart[:row])]
            blocks += [block[block != row] for block in whole if len(block) != len(above)]
        fewest = 2 if self.named[row] or self.worded[row] else _FEWEST_ROWS
        return (block for block in blocks if len(block) >= fewest)

    def _add(self, cells: Cells, table: "Table") -> None:
        sample = cells.distinct[cells.codes[:: self.size // 200 + 1]]
        parsed = parse_all(sample, ".")
        if np.isfinite(parsed).sum() <= np.isinf(parsed).sum() / 2:
            self._add_labels(cells)
            return
        mark = table.decimal or likely_mark(cells.distinct[:2000], table.separator, set()) or "."
        distinct = parse_all(cells.distinct, mark)
        for at in np.flatnonzero(np.isinf(distinct))[:_MOST_LABELS]:
            distinct[at] = -np.inf if _is_label(cells.distinct[at]) else np.inf
        values = distinct[cells.codes]
        if (worded := np.isneginf(values)).any():
            self.worded |= worded
            self._add_labels(Cells(np.where(np.isneginf(distinct), cells.distinct, ""), cells.codes), worded)
        plain = np.where(np.isfinite(values), values, np.nan)
        digits = statistics.decimals(plain)
        usual = int(np.quantile(digits[np.isfinite(plain)], 0.7, method="lower"))
        self.numbers.append(values)
        self.steps.append(10.0**-usual)
        before, after = np.r_[np.nan, plain[:-1]], np.r_[plain[1:], 0]
        for odd in (
            np.isnan(values),
            digits > usual,
            (plain > np.maximum(2.5 * before, 1.5 * after)) & (before > 0),
        ):
            if 0 < odd.mean() <= 1 / 3:
                self.odd |= odd
                self.marks.append(_Mark(np.flatnonzero(odd), shared=False))
        last_of_run = np.flatnonzero(np.r_[plain[1:] != plain[:-1], True])
        if 3 <= len(last_of_run) <= self.size / 4:
            self.marks.append(_Mark(last_of_run, shared=False))

    def _add_labels(self, cells: Cells, among: Mask | None = None) -> None:
        """Mark the rare forms of label, where 'F01' and 'F02' have one form."""
        if len(cells.distinct) > _MOST_LABELS:
            return
        codes, forms = pd.factorize(np.array([_form(cell) for cell in cells.distinct], dtype=object))
        codes = codes[cells.codes]
        counts = np.bincount(codes, minlength=len(forms))
        rare = counts[codes] <= self.size / 3 if among is None else among
        self.named |= rare & np.array([_names_statistic(form) for form in forms])[codes]
        # Where no label is common, as among the names of lakes, none is odd.
        if among is None and rare.mean() <= 1 / 2:
            self.odd |= rare
        if among is None and len(np.unique(cells.codes[~rare])) == (~rare).sum():
            self.record |= ~rare
        for code in [code for code in np.unique(codes[rare]) if counts[code] > 1][:30]:
            self.marks.append(_Mark(np.flatnonzero(codes == code), shared=forms[code] != ""))
        self.marks.append(_Mark(np.flatnonzero(rare & (counts[codes] == 1)), shared=False))


def _first_run(apart: Mask) -> Rows:
    """Return the places of the first records that follow each other."""
    if apart.all():
        return np.arange(0)
    start = int(apart.argmin())
    return np.arange(start, start + (int(apart[start:].argmax()) or len(apart) - start))


def _form(cell: Cell) -> str:
    return "" if is_missing(cell) else re.sub(r"\d+", "0", as_text(cell)).casefold()


def _names_statistic(form: str) -> bool:
    words = re.findall(r"[^\W\d_]+", form)
    return bool(STATISTIC.fullmatch(form)) or (len(words) <= 3 and any(map(TOTAL.fullmatch, words)))


def _is_label(cell: Cell) -> bool:
    """Tell 'Summe 2001' and 'Σ' from a plus group, a year with a remark, and a mistyped number."""
    text = re.sub(r"\(.*\)", "", as_text(cell))
    if re.search(r"(?i)[+<>≥]|plus|older|^pg$|\d[.,]\d", text):
        return False
    return bool(re.search(r"[^\W\d_]{3}", text)) or not re.search(r"\d", text)
