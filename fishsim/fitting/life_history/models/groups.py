"""Groups that are fitted one by one, with no fit to all of them."""

from collections.abc import Callable

import pandas as pd

from fishsim.errors import FishsimError
from fishsim.fitting.core.findings import FitFindings
from fishsim.fitting.core.samples import fit_each


def fit_groups(
    findings: FitFindings, rows: pd.DataFrame, fit: Callable[[FitFindings, pd.DataFrame, str | None], None]
) -> FitFindings:
    """Let `fit` fill the findings from the rows, or from those of each group, whose name it is given."""
    if "group" not in rows:
        fit(findings, rows, None)
        return findings

    def alone(group: str, part: pd.DataFrame) -> FitFindings:
        fit(own := findings.blank(), part, group)
        return own

    if (loose := rows["group"] == "").any():
        findings.notes.append("Fish with no group were left out.")
    parts = fit_each(rows[~loose], alone, findings)
    if not parts:
        raise FishsimError("No fish has a group in the column of --by.", "Name another column.")
    first = next(iter(parts.values()))
    findings.tables, findings.drawn = first.tables, first.drawn
    findings.absorb(parts)
    return findings
