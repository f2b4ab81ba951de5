"""Putting together an outcome from cases that are worked out one by one."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import pandas as pd

from fishsim.analysis.study import Case, StudyResults, labelled, name_cases


class CaseResults(NamedTuple):
    """One case's rows of each table, and its warnings."""

    tables: dict[str, pd.DataFrame]
    warnings: list[str]


def gathered(cases: Sequence[Case], findings: Iterable[CaseResults]) -> StudyResults:
    """Join the cases' findings. `extras["cases"]` keeps each case's own tables, for the figures."""
    frames: dict[str, list[pd.DataFrame]] = defaultdict(list)
    concerned: dict[str, list[Case]] = defaultdict(list)
    own = []
    for index, (tables, warnings) in enumerate(findings):
        own.append(tables)
        for name, table in tables.items():
            frames[name].append(table.set_axis([index] * len(table)))
        for warning in warnings:
            concerned[warning].append(cases[index])
    return StudyResults(
        cases,
        {name: labelled(pd.concat(parts), cases) for name, parts in frames.items()},
        [warning + name_cases(some, cases) for warning, some in concerned.items()],
        {"cases": own},
    )
