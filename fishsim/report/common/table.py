"""A table of numbers as a page shows it: one precision to a column, with errors and verdicts beside them."""

import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fishsim.arrays import Array
from fishsim.report.common.wording import is_number, shortened
from fishsim.text import cell, number

MOST_ROWS = 60
ERROR, VERDICT, LOW, HIGH = (f": {end}" for end in ("standard error", "verdict", "5 % point", "95 % point"))
"""A column whose heading is another's with one of these endings is shown as a part of that one."""
_PASS, _FAIL, _CLOSE = "pass", "fail", ", too close to call"
_SIGNED = re.compile(r"\b(change|difference|bias|rho in)\b", re.IGNORECASE)
_DIGIT, _POINT = "\N{FIGURE SPACE}", "\N{PUNCTUATION SPACE}"

Cell = tuple[str, str]
"""Its text and its class."""


class Column(NamedTuple):
    heading: str
    parts: list[list[Cell]]
    """The values, and then whatever stands beside them."""


def verdicts(passes: Any, close: Any = False) -> list[str]:
    each = zip(*np.broadcast_arrays(passes, close), strict=True)
    return [(_PASS if passed else _FAIL) + _CLOSE * bool(near) for passed, near in each]


def headed(rows: pd.DataFrame, headings: Mapping[str, str]) -> pd.DataFrame:
    """Return those of these columns that exist, in per cent where their new headings say so."""
    known = {name: heading for name, heading in headings.items() if name in rows}
    return pd.DataFrame(
        {
            heading: (100 * rows[name]).round(9) if "(%" in heading else rows[name]
            for name, heading in known.items()
        }
    )


def written(table: pd.DataFrame, mixed: bool = False) -> list[Column]:
    """Write the first rows. If they are `mixed` in unit or size, each number keeps its own four digits.

    So do the numbers in a column of objects, such as the swept values that name the rows.
    """
    rows, found = table.head(MOST_ROWS), []
    beside = {f"{heading}{end}" for heading in rows for end in (ERROR, VERDICT, LOW, HIGH)}
    for heading, values in rows.items():
        if heading in beside:
            continue
        if not all(map(is_number, values)):
            parts = [[(shortened(cell(value), 200), "text") for value in values]]
        elif values.dtype.kind != "f" or mixed:
            parts = [[(text, "number") for text in _on_their_points(list(map(cell, values)))]]
        else:
            parts = _numbers(rows, str(heading))
        if (marks := rows.get(f"{heading}{VERDICT}")) is not None:
            kinds = ["close" if _CLOSE in mark else mark for mark in marks]
            signs = [("✓" if _PASS in mark else "✗" * bool(mark)) + "?" * (_CLOSE in mark) for mark in marks]
            parts = [
                [(text, f"{own} {kind}") for (text, own), kind in zip(part, kinds, strict=True)]
                for part in [*parts, [(sign, "sign") for sign in signs]]
            ]
        found.append(Column(str(heading), parts))
    return found


def _numbers(rows: pd.DataFrame, heading: str) -> list[list[Cell]]:
    values, errors = (
        rows[heading].to_numpy(),
        rows.get(heading + ERROR, pd.Series([0.0])).fillna(0).to_numpy(),
    )
    places, sign = 1 if "(%" in heading else _decimals(values, errors), "+" * bool(_SIGNED.search(heading))

    def fixed(value: float, sign: str = sign) -> str:
        rounded = round(float(value), places) + 0.0
        text = f"{rounded:{sign * bool(rounded)},.{places}f}" if abs(value) < 1e15 else number(value)
        return text.replace("-", "−")

    parts = [[(fixed(value), "number") for value in values]]
    if errors.any():
        parts.append([(f"± {fixed(error, '')}" * bool(error), "beside") for error in errors])
    if heading + LOW in rows:
        ends = zip(map(fixed, rows[heading + LOW]), map(fixed, rows[heading + HIGH]), strict=True)
        parts.append([(f"({low} to {high})" * (low != high), "beside") for low, high in ends])
    return parts


def _decimals(values: Array, errors: Array) -> int:
    """Give the largest value four digits and the smallest two, but show none that are noise or all zero."""

    def to_show(size: float, digits: int) -> int:
        return digits - 1 - math.floor(math.log10(size))

    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if not sizes.size:
        return 0
    places = to_show(sizes.max(), 4 if sizes.max() >= 1 else 3)
    places = max(places, to_show(sizes[sizes > 1e-3 * sizes.max()].min(), 2))
    if errors.any():
        return min(max(min(places, to_show(errors.max(), 2)), 0), 12)
    exact = (count for count in range(places) if np.allclose(sizes.round(count), sizes, 1e-9, 0))
    return min(next(exact, max(places, 0)), 12)


def _on_their_points(texts: list[str]) -> list[str]:
    """Pad numbers on the right, so that their decimal points line up."""
    tails = [len(text) - found.start() if (found := re.search("[.e]", text)) else 0 for text in texts]
    most = max(tails, default=0)
    return [
        text.replace("-", "−")
        + (_DIGIT * (most - tail) if tail or not most else _POINT + _DIGIT * (most - 1))
        for text, tail in zip(texts, tails, strict=True)
    ]
