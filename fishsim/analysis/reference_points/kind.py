"""`analysis: {kind: reference_points}`: Fmsy and its kin, in equilibrium and under the random processes."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

from pydantic import Field

from fishsim.analysis.grids import FGrid, Shares
from fishsim.analysis.reference_points.scanned import has_scan, replicates, scanned_rules
from fishsim.analysis.study import Analysis, StudyResults
from fishsim.analysis.work import Work, kinds_of_fish, simulating
from fishsim.errors import FishsimError
from fishsim.fishery.gear import check_f
from fishsim.parameters.quantities import Whole
from fishsim.simulation.setup import Setup

if TYPE_CHECKING:
    import pandas as pd


_FEWEST_FS = 4
_USUAL_FS, _ROUNDS = 30, 4
"""About how many F's a scan chooses by itself, and in how many rounds."""
_EQUILIBRIA, _WITH_DENSITY = 500_000, 10_000_000
"""The weight of an age in all the searches for the points in equilibrium."""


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

    def work(self, setup: Setup) -> Iterator[Work]:
        weight = _EQUILIBRIA if setup.stock.density_age is None else _WITH_DENSITY
        yield Work("the equilibria", {"ages": len(setup.stock.ages), **kinds_of_fish(setup)}, weight)
        if self.stochastic and has_scan(setup):
            scans = {
                "scans (without and with the trigger)": len(scanned_rules(setup)),
                "values of F (analysis.f)": len(self.f) if self.f else _USUAL_FS,
                "replicates": replicates(setup),
            }
            years = {"years (analysis.burn_in + analysis.years)": self.burn_in + self.years}
            yield from simulating(setup, scans, years, own_models=_ROUNDS)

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
