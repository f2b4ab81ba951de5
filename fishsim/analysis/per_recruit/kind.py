"""`analysis: {kind: yield_per_recruit}`: a recruit's yield over F and first capture."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from fishsim.analysis.grids import AgeGrid, FGrid, LengthGrid, MassGrid, Shares
from fishsim.analysis.peaks import spr_column
from fishsim.analysis.per_recruit.slots import SlotEnds
from fishsim.analysis.study import Analysis, Case, StudyResults
from fishsim.analysis.work import Work, kinds_of_fish
from fishsim.biology.growth.base import Growth
from fishsim.errors import FishsimError, inside
from fishsim.fishery.gear import check_f
from fishsim.parameters.base import Family, Part
from fishsim.parameters.by_year import FOREVER
from fishsim.parameters.quantities import Biomass, Positive, Whole, months_in
from fishsim.parameters.uncertain import has_errors
from fishsim.simulation.population.stock import OLDEST_AGE
from fishsim.simulation.setup import Setup

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_FS, _DEFAULT_CAPTURES, _SEARCHED = 51, 121, 1000
_PLUS_GROUP_YEARS = 60
"""About how long a recruit is followed in a plus group."""
_GEAR_YEAR, _POINT_YEAR = 400, 5
"""The weights of a year of life for each gear, and for each F with that gear."""
_REPLICATE_YEAR = 100


class FirstCapture(Part):
    """The first captures to compare, in one measure: a list, or {from:, to:, count:}."""

    age: AgeGrid | None = Field(None, description="Ages.")
    length: LengthGrid | None = Field(None, description="Lengths.")
    mass: MassGrid | None = Field(None, description="Masses.")

    @model_validator(mode="after")
    def _one_measure(self) -> Self:
        self.one_of("age", "length", "mass")
        return self

    @property
    def measure(self) -> str:
        return self.one_of("age", "length", "mass")

    @property
    def values(self) -> list[float]:
        return getattr(self, self.measure)


class YieldPerRecruit(Analysis):
    """Follow one recruit through life in a constant environment, at each F and first capture."""

    kind: Literal["yield_per_recruit"] = "yield_per_recruit"
    f: FGrid | None = Field(None, description="The F's: a list, or {from:, to:, count:}. Default: from zero.")
    first_capture: FirstCapture | None = Field(
        None, description="The first captures. Default: a range in the selectivity's measure, or in age."
    )
    slot: SlotEnds | None = Field(None, description="Other ends to try for the fishery's slot, at `at_f`.")
    at_f: Positive | None = Field(
        None, description="The F that `metrics` is for. Default: the rule's, the initial F, or else F0.1."
    )
    spr: Shares = Field([0.3, 0.4], description="Shares of unfished SSB per recruit to find the F for.")
    last_age: Whole | None = Field(
        None, le=OLDEST_AGE + 1, description="Age at which life ends. Default: max_age + 1, or never."
    )
    density: Biomass | None = Field(
        None, description="The biomass that a density effect is held at. Default: that in equilibrium."
    )
    length_curve: Annotated[Growth, Family(Growth)] | None = Field(
        None, description="A law in length, to show beside a law in mass. Yield does not use it."
    )

    def check(self, setup: Setup) -> None:
        stock = setup.stock
        for key, f in (("f", max(self.f or [0.0])), ("at_f", self.at_f or 0.0)):
            check_f(f, setup.fishery.max_f, key)
        if self.last_age is not None:
            self._check_last_age(self.last_age, setup)
        if self.first_capture:
            with inside("first_capture", self.first_capture.measure):
                self._check_first_capture(self.first_capture, setup)
        if self.slot:
            with inside("slot"):
                self.slot.check(setup.in_year(FOREVER).fishery)
        if self.density is not None and stock.density_age is None:
            cause = "Growth has no density effect, and nor has M, so this biomass would do nothing."
            raise FishsimError(cause, "Remove it, or add stock.growth.effects.density.", key=("density",))
        if self.length_curve:
            with inside("length_curve"):
                if not self.length_curve.knows_length:
                    raise FishsimError("This law knows only mass.", "Give it l_inf.")
                self.length_curve.check_sizes(months_in(stock.recruit_age) / 12, stock.max_age + 1)

    @staticmethod
    def draws(setup: Setup) -> bool:
        """Whether the replicates differ in anything that a recruit's life depends on."""
        return setup.replicates > 1 and has_errors(setup, of_life=True)

    @property
    def surface_size(self) -> tuple[int, int]:
        """The number of F's, and of first captures."""
        first = self.first_capture
        return len(self.f) if self.f else DEFAULT_FS, len(first.values) if first else _DEFAULT_CAPTURES

    def work(self, setup: Setup) -> Iterator[Work]:
        stock, (fs, captures) = setup.stock, self.surface_size
        end = self.last_age or stock.max_age + 1 + _PLUS_GROUP_YEARS * stock.plus_group
        life = {"years of life": end - stock.ages.start, **kinds_of_fish(setup)}
        gears = {
            f"first captures (analysis.first_capture, and {_SEARCHED:,} to find the best)": captures
            + _SEARCHED
        }
        yield Work("the yield surface", {"values of F (analysis.f)": fs, **gears, **life}, _POINT_YEAR)
        yield Work("laying out the gears", gears | life, _GEAR_YEAR)
        if self.draws(setup):
            yield Work("the replicates", {"replicates": setup.replicates} | life, _REPLICATE_YEAR)
        if self.slot:
            slots = {"slots (analysis.slot)": len(self.slot.lower) * len(self.slot.upper)}
            yield Work("the scan of slots", slots | life, _GEAR_YEAR)

    @staticmethod
    def _check_last_age(age: int, setup: Setup) -> None:
        stock, key = setup.stock, ("last_age",)
        if age <= stock.recruit_age:
            raise FishsimError(f"{age} is not above recruit_age, {stock.recruit_age}.", "Raise it.", key=key)
        if stock.lifespan and age > (oldest := stock.lifespan.months / 12):
            cause = f"With max_age {stock.max_age} and no plus group, no fish lives past {oldest:.3g}."
            raise FishsimError(cause, "Lower it or raise max_age.", key=key)
        for gear in setup.in_year(FOREVER).fishery.gears().values():
            first = getattr(gear.selectivity.terms()[0], "age", None) if gear.selectivity else None
            if first is not None and first >= age:
                cause = f"The selectivity's age, {first:g}, is past the last age, {age}."
                raise FishsimError(cause, "Lower it or raise last_age.", key=key)

    def _check_first_capture(self, first: FirstCapture, setup: Setup) -> None:
        stock = setup.stock
        if first.length and not stock.knows_length:
            cause = "These are lengths, but the growth law knows only mass."
            raise FishsimError(cause, "Give masses, or add length_mass: {a: ..., b: ...} to stock.growth.")
        oldest = self.last_age or (stock.lifespan.months / 12 if stock.lifespan else OLDEST_AGE)
        if first.age and first.age[-1] > oldest + 1e-9:
            key = "last_age" if oldest == self.last_age else "max_age"
            cause = f"First capture at age {first.age[-1]:g} is past the oldest age, {oldest:.3g}."
            raise FishsimError(cause, f"Lower it or raise {key}.")

    @classmethod
    def headline(cls, outcome: StudyResults) -> "pd.DataFrame":
        from fishsim.analysis.per_recruit.capture import shared_unit

        metrics, first = outcome.tables["metrics"], outcome.cases[0]
        assert isinstance(first.analysis, cls)
        unit, share = shared_unit(first.setup, metrics["capture_measure"]), first.analysis.spr[0]
        names = {"f": "F", "yield_per_recruit": f"yield per recruit ({first.setup.unit('mass').name})"}
        if "replicates" in outcome.tables:
            return _with_ranges(metrics, first, names)
        names |= {
            "f_max": "Fmax",
            "f_01": "F0.1",
            spr_column(share): f"F{100 * share:g}%",
            "best_first_capture": f"best first capture{unit}",
        } | ({} if unit else {"capture_measure": "as"})
        return metrics[[*first.labels, *names]].rename(columns=names)


def _with_ranges(metrics: "pd.DataFrame", first: Case, names: dict[str, str]) -> "pd.DataFrame":
    shown = metrics[[*first.labels, *names]].rename(columns=names)
    for ending, name in (("", "SPR (%)"), ("_p05", "5th"), ("_p95", "95th percentile")):
        shown[name] = (100 * metrics[f"spr{ending}"]).round(1)
    if "mean_catch_length" in metrics:
        landed = metrics.get("mean_landed_length", metrics["mean_catch_length"])
        all_landed = metrics.get("discards_per_recruit", landed).isna()
        heading = f"mean length landed ({first.setup.unit('length').name})"
        shown[heading] = landed.mask(all_landed, metrics["mean_catch_length"])
    return shown
