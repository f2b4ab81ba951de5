"""Numbers and lists as people read them."""

import math
from collections.abc import Iterable
from itertools import groupby
from numbers import Integral, Real


def number(value: float, digits: int = 4) -> str:
    """Round to significant digits, keeping all those before the decimal point."""
    if math.isnan(value):
        return "–"
    if 10 ** (digits - 1) <= abs(value) < 1e15:
        return f"{value:,.0f}"
    return f"{value + 0.0:.{digits}g}"


def significant(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def cell(value: object) -> str:
    """Write a table's cell. Whole numbers, such as years, stay as they are."""
    if isinstance(value, Real) and not isinstance(value, Integral):
        return number(float(value))
    return "–" if value is None else str(value)


def listing(items: Iterable[object]) -> str:
    """Join as in 'a, b and c'."""
    *others, last = [str(item) for item in items] or [""]
    return f"{', '.join(others)} and {last}" if others else last


def runs(values: Iterable[int]) -> list[list[int]]:
    grouped = groupby(enumerate(sorted(values)), lambda at: at[1] - at[0])
    return [[value for _, value in run] for _, run in grouped]


def spans(values: Iterable[int], to: str = " to ") -> str:
    """Write whole numbers as in '1963 to 1970 and 1975'."""
    return listing(f"{run[0]}{to}{run[-1]}" if len(run) > 1 else run[0] for run in runs(values))
