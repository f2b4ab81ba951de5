"""A quick search for the highest target F at which a rule is precautionary.

It interpolates between five F's, so a run at the F that it finds may show a risk a little over 5 %.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import PchipInterpolator

from fishsim.analysis.peaks import falls_to
from fishsim.analysis.reference_points.kind import ReferencePoints
from fishsim.analysis.reference_points.long_run import RISK, Scan
from fishsim.analysis.study import Case
from fishsim.simulation.execution.workers import Execution

_BURN_IN, _YEARS = 40, 20
_SHARES = np.array([0.0, 0.3, 0.55, 0.8])
"""The F's that are tried below an unsafe one, as shares of it."""


@dataclass(frozen=True)
class Limit:
    f: float
    """Infinite if the highest F asked about is safe."""
    unfished_risk: float = 0.0
    """The risk with no fishing, if `f` is finite. From 5 % up, `f` is what adds 5 points to it."""


def limits(case: Case, highest: float, period: tuple[int, int]) -> tuple[Limit, Limit]:
    """Return the F's up to `highest` that give 5 %: as the long run's risk, and as Prob3 in `period`."""
    analysis = ReferencePoints.model_construct(burn_in=_BURN_IN, years=_YEARS)
    scan = Scan(replace(case, analysis=analysis), Execution(), {"asked": period})
    columns = ["prob1_long", "prob3_asked"]
    risks = scan.metrics_at(np.array([highest]))[columns].to_numpy()
    if risks.max() <= RISK or not highest:
        return Limit(math.inf), Limit(math.inf)
    f = highest * np.append(_SHARES, 1.0)
    risks = np.vstack([scan.metrics_at(f[:-1])[columns].to_numpy(), risks])

    def limit(risk: np.ndarray) -> Limit:
        allowed = RISK + risk[0] * (risk[0] >= RISK)
        if risk.max() <= allowed:
            return Limit(math.inf, risk[0])
        curve = PchipInterpolator(f, -np.sqrt(risk))  # The root of a small risk is nearly straight in F.
        return Limit(falls_to(curve, -math.sqrt(allowed), np.linspace(0, highest, 201)), risk[0])

    return limit(risks[:, 0]), limit(risks[:, 1])
