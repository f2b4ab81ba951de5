"""Runs of consecutive years or ages."""

from collections.abc import Iterable
from itertools import groupby

from fishsim.text import listing


def runs(values: Iterable[int]) -> list[list[int]]:
    grouped = groupby(enumerate(sorted(values)), lambda at: at[1] - at[0])
    return [[value for _, value in run] for _, run in grouped]


def spans(values: Iterable[int], to: str = " to ") -> str:
    """Write whole numbers as in '1963 to 1970 and 1975'."""
    return listing(f"{run[0]}{to}{run[-1]}" if len(run) > 1 else run[0] for run in runs(values))
