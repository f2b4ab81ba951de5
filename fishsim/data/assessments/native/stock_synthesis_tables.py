"""Finding the tables in the text of a Stock Synthesis report."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from fishsim.arrays import Array
from fishsim.data.assessments.native.packed import unpacked
from fishsim.data.tables.decoding import decode
from fishsim.errors import FishsimError

Period = tuple[int, int]
"""A year and a season."""

_MOST_BYTES = 200_000_000
_MOST_LINES = 2_000_000
_MOST_COLUMNS = 2000
_SMALLEST, _LARGEST = 1e-100, 1e30
"""Within these no product or ratio overflows."""
_LINES_ABOVE_HEADER = 12
_FIRST_COLUMN = {
    "TIME_SERIES": "area",
    "NUMBERS_AT_AGE": "area",
    "CATCH_AT_AGE": "area",
    "DISCARD_AT_AGE": "area",
    "AGE_SELEX": "factor",
    "MEAN_BODY_WT(Begin)": "morph",
    "Biology_at_age_in_endyr": "seas",
    "CATCH": "fleet",
}
# Version 3.24 spells these two headings in another way.
_HEADING = re.compile(r"MEAN_BODY_WT\([Bb]egin\)|Biology_at_age|[A-Z_]+(?=\s|$)")
_HEADINGS = {name: name for name in _FIRST_COLUMN} | {
    "MEAN_BODY_WT(begin)": "MEAN_BODY_WT(Begin)",
    "Biology_at_age": "Biology_at_age_in_endyr",
}
_COLUMNS_OF_3_30 = {"year": "yr", "gender": "sex", "name": "fleet_name", "mat_bio": "mat_f_wtatage"}
_FACTORS = ("Fecund", "bodywt", "sel*ret", "dead")
"""How the rows of AGE_SELEX that are needed begin."""
_UNDEFINED = re.compile(r"-?nan.*|-?1\.#(IND|QNAN)|-[0-9.e-]+")
_NOTHING = {"TIME_SERIES": re.compile("_+"), "AGE_SELEX": _UNDEFINED, "Biology_at_age_in_endyr": _UNDEFINED}
"""What counts as 0: a fleet in another area, the mass of fish never caught, a linear fecundity below 0."""
DAMAGED = "Use the report just as Stock Synthesis wrote it, from a run that finished."


class Table:
    """Rows of labels and values. Values are read only when asked for, so a wild forecast does no harm."""

    def __init__(self, name: str, path: Path, header: str, rows: dict[int, str]) -> None:
        self.name, self.path, self.rows = name, path, rows
        words = header.split(None, _MOST_COLUMNS)[:_MOST_COLUMNS]
        self.columns = [_COLUMNS_OF_3_30.get(word.lower(), word.lower()) for word in words]
        self.first_age = self.columns.index("0") if "0" in self.columns else len(self.columns)
        self.ages = len(self.columns) - self.first_age
        if self.columns[self.first_age :] != [str(age) for age in range(self.ages)]:
            raise self.error("has ages that do not run 0, 1, 2 and so on")
        self._groups: dict[tuple[str, ...], dict[tuple[str, ...], list[int]]] = {}

    def error(self, fault: str, line: int | None = None) -> FishsimError:
        place = f"line {line}" if line else None
        return FishsimError(f"The table {self.name} {fault}.", DAMAGED, file=self.path, place=place)

    def groups(self, *columns: str) -> dict[tuple[str, ...], list[int]]:
        """Return the numbers of the lines, by their labels in `columns`."""
        if columns not in self._groups:
            places = [self._place(column) for column in columns]
            found, last = defaultdict(list), max(places)
            for line in self.rows:
                words = self._words(line, last)
                found[tuple([words[place] for place in places])].append(line)
            self._groups[columns] = dict(found)
        return self._groups[columns]

    def lines(self, labels: dict[str, object]) -> list[int]:
        return self.groups(*labels).get(tuple(map(str, labels.values())), [])

    def column(self, name: str, lines: Iterable[int]) -> Array:
        place = self._place(name)
        return np.array([self._amount(self._words(line, place)[place], line) for line in lines])

    def periods(self, era: str) -> list[Period]:
        found = []
        for (label, *period), lines in self.groups("era", "yr", "seas").items():
            if label == era:
                if not re.fullmatch(r"-?[0-9]{1,4} [0-9]{1,2}", " ".join(period)):
                    raise self.error("has a year or season that is not a whole number", lines[0])
                found.append((int(period[0]), int(period[1])))
        return sorted(found)

    def at_age(self, periods: Sequence[Period], labels: dict[str, object], carried: bool = False) -> Array:
        """Return periods by ages. If `carried`, a row that is absent or all zero repeats the year before."""
        rows: dict[Period, Array] = {}
        for year, season in periods:
            wanted = labels | {"yr": year, "seas": season}
            lines = self.lines(wanted)
            row = self.row(lines[0]) if len(lines) == 1 else None
            if carried and len(lines) < 2 and (row is None or not row.any()):
                row = rows.get((year - 1, season), row)
            if row is None:
                which = ", ".join(f"{column} {label}" for column, label in wanted.items())
                raise self.error(f"has {len(lines) or 'no'} rows for {which}", lines[-1] if lines else None)
            rows[year, season] = row
        return np.array(list(rows.values()))

    def row(self, line: int) -> Array:
        values = self.rows[line].split(None, len(self.columns))[self.first_age :]
        if len(values) != self.ages:
            raise self.error(f"has a row without a value for each of its {self.ages} ages", line)
        return np.array([self._amount(word, line) for word in values])

    def _place(self, column: str) -> int:
        if column not in self.columns:
            raise self.error(f"has no column '{column}'")
        return self.columns.index(column)

    def _words(self, line: int, last: int) -> list[str]:
        words = self.rows[line].split(None, last + 1)
        if len(words) <= last:
            raise self.error("has a row that is cut short", line)
        return words

    def _amount(self, word: str, line: int) -> float:
        if 0 <= (value := as_number(word)) < _LARGEST:
            return value if value > _SMALLEST else 0.0
        if self.name in _NOTHING and _NOTHING[self.name].fullmatch(word):
            return 0.0
        raise self.error(f"has '{word[:20]}' where an amount of 0 or more belongs", line)


class Report:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.text = decode(unpacked(path, _MOST_BYTES), path)
        if self.text.count("\n") > _MOST_LINES:
            cause = f"The file has more than {_MOST_LINES:,} lines."
            raise FishsimError(cause, "Check that it is the right one.", file=path)
        self._lines = [line.strip() for line in self.text.split("\n")]
        self._starts: dict[str, int] = {}
        self._tables: dict[str, Table] = {}
        for at, line in enumerate(self._lines):
            name = (found := _HEADING.match(line)) and _HEADINGS.get(found[0])
            if name and self._starts.setdefault(name, at) != at and name == "TIME_SERIES":
                cause = "The file holds more than one report."
                raise FishsimError(cause, DAMAGED, file=path, place=f"line {at + 1}")
        if not self._starts and "KeyWords" not in self.text:
            cause = "This is not the report of Stock Synthesis: it has none of its tables."
            raise FishsimError(cause, "Give the file Report.sso of the same run.", file=path)

    def __contains__(self, name: str) -> bool:
        return name in self._starts

    def __getitem__(self, name: str) -> Table:
        if name not in self._tables:
            self._tables[name] = self._read(name)
        return self._tables[name]

    def setting(self, label: str) -> str:
        """Return the rest of the first line on which the pattern `label` stands as a word, or nothing."""
        found = re.search(rf"(?:{label}):?[ \t]+(.{{0,500}})", self.text)
        return found[1].strip() if found else ""

    def _read(self, name: str) -> Table:
        if name not in self:
            cause = f"The report has no table {name}: it was written with reduced detail, or is cut short."
            mend = "Set 'detailed output' to 1 in starter.ss, and run the model again."
            raise FishsimError(cause, mend, file=self.path)
        start = self._starts[name] + 1
        lines = ((at, line) for at, line in enumerate(self._lines[start:], start + 1) if line)
        heads = (line for _, line in islice(lines, _LINES_ABOVE_HEADER))
        header = next((line for line in heads if line.split(None, 1)[0].lower() == _FIRST_COLUMN[name]), None)
        if header is None:
            cause = f"The table {name} has no line of column names."
            raise FishsimError(cause, DAMAGED, file=self.path, place=f"line {start}")
        if name == "AGE_SELEX":
            return Table(
                name, self.path, header, {at: line for at, line in lines if line.startswith(_FACTORS)}
            )
        rows: dict[int, str] = {}
        for at, line in lines:
            if not line[0].isdigit():
                return Table(name, self.path, header, rows)
            rows[at] = line
        raise FishsimError(f"The report is cut short in the table {name}.", DAMAGED, file=self.path)


def as_number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return np.nan
