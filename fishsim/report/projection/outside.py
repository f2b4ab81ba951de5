"""Words and marks for results that lie outside the range of the stock's history."""

import numpy as np

from fishsim.analysis.projection.outside import EDGES, WELL_BEYOND
from fishsim.report.common.runs import Runs
from fishsim.text import listing, number

MEANING = (
    f"“Outside the data” marks a year's SSB or catch (the median, if there are replicates) above "
    f"{WELL_BEYOND:g} times the highest in the history, "
    f"or an SSB below {1 / WELL_BEYOND:g} times the lowest."
)


def how_far(runs: Runs, chosen: np.ndarray | list[int], period: str = "") -> str:
    """Say how far the chosen runs go outside the data, if any does."""
    found = []
    for edge in EDGES:
        ratios = edge.passed(runs.metrics, period)[chosen]
        if (beyond := np.isfinite(ratios)).any():
            found.append(edge.words(ratios, runs.stochastic) + f" in some {runs.noun}s" * (not beyond.all()))
    return listing(found)


def caveat(runs: Runs, chosen: np.ndarray | list[int], period: str = "") -> str:
    """Return what must follow a risk that is quoted for the chosen runs."""
    return f" (outside the data: {words})" if (words := how_far(runs, chosen, period)) else ""


def marks(runs: Runs, period: str = "") -> list[str]:
    """Return a table's cell for each run."""
    by_run = np.transpose([edge.passed(runs.metrics, period) for edge in EDGES])
    return [
        "; ".join(
            f"{edge.subject} {number(ratio, 2)} × {edge.side}"
            for edge, ratio in zip(EDGES, ratios, strict=True)
            if np.isfinite(ratio)
        )
        for ratios in by_run
    ]
