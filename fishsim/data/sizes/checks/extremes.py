"""Codes for missing, and values that lie far from the others of their column or of their age.

No growth curve is assumed, and each group is judged by itself. A fish that is also clearly the largest by
another measure is never left out.
"""

import math
import re
import shlex
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishsim.arrays import Array
from fishsim.data.sizes.checks.expected import FEWEST, Expected, classes_of, expect
from fishsim.data.sizes.checks.suspects import Suspects, first_few
from fishsim.data.tables.cells import Mask
from fishsim.text import number


@dataclass(frozen=True)
class Kind:
    """The factors by which a kind of value must stand out."""

    far: float
    """Above all others, to be named."""
    absurd: float
    """Above all others, to be left out."""
    stray: float = math.inf
    """From what is usual for its age or length, to be named."""
    power: float = 1.0
    """Of a length."""


KINDS = {
    "age": Kind(1.5, 3),
    "length": Kind(1.5, 3, 2.5),
    "mass": Kind(2, 5, 6, power=3),
    "count": Kind(5, math.inf),
    "time": Kind(3, 10),
}
_TAIL = 10
_UNLIKELY = 0.005
_STRAY_DEVIATIONS = 9.0  # Median absolute deviations, or about six standard deviations.
_CODE_FACTOR = 1.25
_NINES = re.compile(r"99+(\.9+)?|9\.99+")
_ROUND = re.compile(r"0\.0*\d|[1-9]0*|\d\d00+|(\d)\1+(\.\1+)?|9\.9+|99+[0-8]")
_MOST_CODES = 4


@dataclass
class Column:
    """One kind of value in the rows, with the value that tells what to expect of it, if there is one."""

    suspects: Suspects
    key: str
    kinds: Mapping[str, str]
    given: str | None

    @property
    def kind(self) -> Kind:
        return KINDS[self.kinds[self.key]]

    @property
    def noun(self) -> str:
        return self.kinds[self.key] if self.key == "size" else self.key

    def values(self, key: str | None = None) -> Array:
        return self.suspects.rows.frame[key or self.key].to_numpy(float)

    def parts(self) -> Iterator[Mask]:
        """Mark the rows that have a value, for each group in turn."""
        frame, present = self.suspects.rows.frame, self.values() >= 0
        groups = pd.factorize(frame["group"])[0] if "group" in frame else np.zeros(len(frame), dtype=int)
        for group in range(groups.max() + 1 if groups.max() < 100 else 0):
            if (part := present & (groups == group)).any():
                yield part

    def expected(self, part: Mask, trusted: Mask) -> Expected:
        x = self.values(self.given)[part] if self.given else np.full(part.sum(), np.nan)
        power = self.kind.power / (KINDS[self.kinds[self.given]].power if self.given else 1)
        return expect(x, np.where(self.values() > 0, self.values(), np.nan)[part], power, trusted)


def check_codes(column: Column) -> None:
    """Find round numbers and rows of nines that stand where a value is missing."""
    codes = {code for part in column.parts() for code in _codes(column, part)}
    for code in sorted(codes, reverse=True):
        marked, suspects = column.values() == code, column.suspects
        finding = (
            f"The {column.noun} {code:.10g} is likely a code for missing, since it does not fit the others "
            f"({suspects.places(marked)})."
        )
        header = suspects.columns.get(column.key)
        flagged = f"{header}={code:.10g}" if header and "=" not in header else f"{code:.10g}"
        mend = f"--missing {shlex.quote(flagged)}" if suspects.rows.table.cells else "--suspect drop"
        suspects.settle(marked, finding, True, column.key, mend)


def _codes(column: Column, part: Mask) -> Iterator[float]:
    values = column.values()[part]
    distinct, counts = np.unique(values, return_counts=True)
    repeated = [value for value in distinct[counts > 1] if _ROUND.fullmatch(f"{value:.10g}")]
    coded = np.isin(values, repeated)
    expected = (
        column.expected(part, ~coded if coded.mean() < 0.5 else np.ones_like(coded)) if repeated else None
    )
    if expected and expected.grows:
        misfit = expected.beyond(_CODE_FACTOR ** math.sqrt(column.kind.power), _STRAY_DEVIATIONS)
        # Assessments fill in the youngest age with a small constant, which is meant as a size.
        x = column.values(column.given)[part]
        misfit &= (expected.excess > 0) | (x > np.nanmin(x))
        for code in repeated:
            if misfit[values == code].sum() >= max(2, (values == code).sum() / 2):
                yield code
    for top in range(len(distinct) - 1, max(len(distinct) - 1 - _MOST_CODES, 0), -1):
        code, times, ratio = distinct[top], counts[top], distinct[top] / max(distinct[top - 1], 1e-300)
        apart = ratio > _CODE_FACTOR and _chance(column, values[values < code], code, times) < _UNLIKELY
        if column.noun == "count":  # Numbers caught fall steeply with age, so any one may stand alone.
            found = (
                apart
                and ratio > column.kind.far
                and bool(code in repeated or _NINES.fullmatch(f"{code:.10g}"))
            )
        elif _NINES.fullmatch(f"{code:.10g}"):
            heaped = top >= _TAIL and times >= 4 * counts[top - FEWEST : top].mean()
            found = apart or heaped or (ratio > 3 and code % 1 == 0 and distinct[top - 1] > 0)
        else:
            found = apart and code in repeated and ratio > column.kind.far and top >= FEWEST
            found = found and (not column.given or bool(expected and expected.grows))
        if not found or _borne_out(column, part, values == code):
            return
        yield code


def _borne_out(column: Column, part: Mask, marked: Mask) -> bool:
    """Say whether the marked fish are also the largest or oldest by another measure, and by a margin."""
    for key, kind in column.kinds.items():
        if key != column.key and kind in ("age", "length", "mass") and column.noun != "count":
            other = column.values(key)[part]
            own, rest = other[marked & (other > 0)], other[~marked & (other > 0)]
            if len(own) and len(rest) >= FEWEST and own.min() > rest.max() * 1.1 ** KINDS[kind].power:
                values = column.values()[part]
                allowed = 2 * (own.max() / rest.max()) ** (1.5 * column.kind.power / KINDS[kind].power)
                if column.noun == "age" or values[marked].max() <= allowed * values[~marked].max():
                    return column.noun != "age" or not _NINES.fullmatch(f"{values[marked].max():.10g}")
    return False


def _chance(column: Column, others: Array, value: float, times: int = 1) -> float:
    """Return the chance that `times` values lie this far above the others, if these thin out exponentially.

    The rate of thinning is taken from the ten largest. That holds for ages, and for the logs of the rest.
    """
    if column.noun != "age":
        others, value = np.log(others[others > 0]), math.log(value)
    if len(others) < FEWEST or np.ptp(others) == 0:
        return 1.0
    tail = np.sort(others)[-_TAIL - 1 :]
    step = np.median(np.diff(np.unique(others)[-_TAIL:]))
    excess = max(float((tail[1:] - tail[0]).mean()), step)
    return float((1 + times * (value - tail[-1]) / (excess * (len(tail) - 1))) ** (1 - len(tail)))


def warn_of_two_scales(column: Column) -> bool:
    """Warn where the sizes of most ages or lengths fall into two heaps far apart, and say whether they do.

    No single value is then the odd one out.
    """
    for part in column.parts() if column.given else ():
        x, sizes = column.values(column.given)[part], column.values()[part]
        known = (x > 0) & (sizes > 0)
        logs = pd.Series(np.log(sizes[known])).groupby(classes_of(x[known]))
        gaps = np.array([np.diff(np.sort(own)).max(initial=0) for _, own in logs])
        if len(gaps) >= 3 and (wide := gaps > 1.5 * math.log(column.kind.stray)).mean() > 0.6:
            column.suspects.rows.table.warnings.append(
                f"Among fish of one {column.given}, the {column.noun} falls into two heaps, at least "
                f"{number(np.exp(np.median(gaps[wide])), 2)} times apart. If the rows are in different "
                f"units, give each row's in a column '{column.noun}_unit', and none in the header."
            )
            return True
    return False


def check_extremes(column: Column) -> None:
    """Name the values that lie far from all others, and the sizes that do not suit their age or length."""
    values, suspects = column.values(), column.suspects
    far, stray, sure = np.zeros((3, len(values)), dtype=bool)
    usual = np.full(len(values), np.nan)
    for part in column.parts():
        own, kind = values[part], column.kind
        high = _far_above(column, own)
        if high.any() and column.noun != "age" and _borne_out(column, part, high):
            high[:] = False
        expected = column.expected(part, ~high)
        odd = expected.beyond(kind.stray, _STRAY_DEVIATIONS)
        far[part], stray[part], usual[part] = high, odd & ~high, np.exp(expected.usual)
        if (rest := own[~high & ~odd]).size and (expected.grows or not column.given):
            absurd = (high | odd) & (own > kind.absurd * rest.max())
            sure[part] = absurd & (absurd.any() and not _borne_out(column, part, absurd))

    def typed(at: int) -> str:
        text = f"{values[at]:.10g}"
        if stray[at]:
            x = column.values(column.given)[at]
            text += f" at {column.given} {x:g}, where {number(usual[at], 3)} is usual"
        return f"{text} ({suspects.place(at)})"

    others = values[~far & ~stray & (values >= 0)]
    findings = []
    for marked, certain in ((sure, True), ((far | stray) & ~sure, False)):
        if marked.any():
            at = np.flatnonzero(marked)
            at = at[np.argsort(-np.abs(np.log(values[at] / np.where(stray, usual, 1)[at])), kind="stable")]
            finding = f"Check for typing errors: {column.noun} {first_few(map(typed, at.tolist()), len(at))}."
            if (marked & far).any():
                finding += f" The others run from {others.min():g} to {others.max():g}."
            findings.append((marked, finding, certain))
    left = np.ones(len(values), dtype=bool)
    for marked, finding, certain in findings:
        gone = suspects.settle(marked[left], finding, certain, column.key, brief=not (marked & far).any())
        if gone and column.key not in suspects.optional:
            left &= ~marked


def _far_above(column: Column, values: Array) -> Mask:
    """Mark the few values above the lowest gap that is both wide and unlikely."""
    distinct, counts = np.unique(values, return_counts=True)
    above = len(values) - np.cumsum(counts)[:-1]
    # In a table of means, one mistyped age may label the cells of all years.
    label = column.noun == "age" and column.suspects.rows.noun == "cell"
    few = (above <= max(3, len(values) / 10)) | (label & (np.arange(len(above)) == len(above) - 1))
    wide = (distinct[1:] > column.kind.far * distinct[:-1]) & (above < len(values) / 3)
    for at in np.flatnonzero(few & wide):
        if at >= 2 and _chance(column, values[values <= distinct[at]], distinct[at + 1]) < _UNLIKELY:
            return values > distinct[at]
    return np.zeros(len(values), dtype=bool)
