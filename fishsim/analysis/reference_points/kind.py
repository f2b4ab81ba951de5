"""`analysis: {kind: reference_points}`: Fmsy and its kin, in equilibrium and under the random processes."""

from typing import TYPE_CHECKING, Literal

from pydantic import Field

from fishsim.analysis.grids import FGrid, Shares
from fishsim.analysis.study import Analysis, StudyResults
from fishsim.errors import FishsimError
from fishsim.fishery.gear import check_f
from fishsim.parameters.quantities import Whole
from fishsim.simulation.setup import Setup

if TYPE_CHECKING:
    import pandas as pd


_FEWEST_FS = 4


class ReferencePoints(Analysis):
    """Find the F's and biomasses by which a stock is judged."""

    kind: Literal["reference_points"] = "reference_points"
    spr: Shares = Field([0.3, 0.4], description="Shares of unfished SSB per recruit to find the F for.")
    stochastic: bool = Field(
        True, description="Whether to scan F under the random processes, if there are any."
    )
    f: FGrid | None = Field(
        None,
        description="The F's of that scan: a list, or {from:, to:, count:}. Default: chosen and refined.",
    )
    burn_in: Whole = Field(100, ge=0, le=2500, description="Years that the scan runs before it counts.")
    years: Whole = Field(50, ge=1, le=2500, description="Years that it then counts.")

    def check(self, setup: Setup) -> None:
        if self.f is not None:
            check_f(self.f[-1], setup.fishery.max_f, "f")
            if len(self.f) < _FEWEST_FS:
                cause = f"{len(self.f)} value(s) of F are too few to find a maximum."
                raise FishsimError(cause, f"Give {_FEWEST_FS} or more, or leave f out.", key=("f",))

    @classmethod
    def headline(cls, outcome: StudyResults) -> "pd.DataFrame":
        metrics, unit = outcome.tables["metrics"], outcome.cases[0].setup.biomass_unit
        names = {"f_msy": "Fmsy", "msy": f"MSY ({unit})", "b_msy": f"Bmsy ({unit})", "f_01": "F0.1"}
        if "f_p05" in metrics:
            names |= {"stochastic_f_msy": "stochastic Fmsy", "f_p05": "Fp05"}
            names |= {"f_p05_trigger": "Fp05 with trigger"} if "f_p05_trigger" in metrics else {}
        else:
            names |= {"f_max": "Fmax", "f_crash": "Fcrash"}
        return metrics[[*outcome.cases[0].labels, *names]].rename(columns=names)
