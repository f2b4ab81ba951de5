"""The `fishery` block: which fish each fleet catches, when, and which of them it keeps.

To give discards a mass and an F of their own, as many assessments do, make them a fleet with `retention:
{model: at_age, values: 0}`.
"""

from collections.abc import Iterator
from functools import cache
from typing import Annotated, ClassVar, NamedTuple, Self

from pydantic import Field, model_validator

from fishsim.arrays import Array, Value, by_step
from fishsim.biology.exposure import Exposure, alternating
from fishsim.biology.ogives import EVERY_FISH, AnyOgive, Ogive, Population, Slot
from fishsim.biology.path import MassPath
from fishsim.errors import FishsimError, inside
from fishsim.parameters.base import Part
from fishsim.parameters.by_year import BY_YEAR, in_year, versions
from fishsim.parameters.quantities import (
    ByAge,
    Factor,
    Month,
    Positive,
    Share,
    at_most,
    check_ages,
)

_Months = Annotated[list[Month], Field(min_length=1)]


@cache
def _season(months: tuple[int, ...], steps: int) -> Array:
    return by_step(tuple(float(month in months) for month in range(1, 13)), steps)


class Deaths(NamedTuple):
    """A cohort's exposure to one fleet: in all, and the part of it that ends as dead discards."""

    total: Exposure
    discarded: Exposure | None


class Gear(Part):
    array_fields: ClassVar[tuple[str, ...]] = ("discard_survival", "illegal_harvest")

    selectivity: Annotated[AnyOgive | None, BY_YEAR] = Field(
        None, description="Share of F that a fish meets. Default: all of it."
    )
    open_months: Annotated[_Months | None, BY_YEAR] = Field(
        None, description="Months, 1 to 12, into which the year's F is packed. Default: all."
    )
    retention: Annotated[AnyOgive | None, BY_YEAR] = Field(
        None, description="Share of caught fish that is kept, as by a size limit."
    )
    discard_survival: Share | None = Field(
        None, description="Share of released fish that live. Default: none."
    )
    illegal_harvest: Share | None = Field(
        None, description="Share of the fish that should be released, and are landed even so. Default: none."
    )
    discard_mass_factor: ByAge[Factor] | None = Field(
        None, description="Mass of a discarded fish over that of a caught fish of its age. Default: 1."
    )

    def deaths(self, stock: Population, path: MassPath) -> Deaths:
        """Return a cohort's exposure at F = 1."""
        selectivity = self.selectivity or EVERY_FISH
        effort = self.season(path.steps) if self.open_months else None
        if not self.retention:
            return Deaths(selectivity.exposure(stock, path, effort), None)
        total, discarded = self._sorted(stock, path, selectivity, self.retention)
        return Deaths(total.in_season(effort), discarded and discarded.in_season(effort))

    def _sorted(self, stock: Population, path: MassPath, selectivity: Ogive, retention: Ogive) -> Deaths:
        illegal = 0.0 if self.illegal_harvest is None else self.illegal_harvest
        lethal = (1 - illegal) * (1.0 if self.discard_survival is None else 1 - self.discard_survival)
        selectivity, retention = selectivity.of_sex(stock.sex), retention.of_sex(stock.sex)
        selected = [term.exposure(stock, path) for term in selectivity.terms()]
        legal = [term.exposure(stock, path) for term in retention.terms()]
        if len(selected) == len(legal) == 1 and (selectivity._edgeless or retention._edgeless):
            return Deaths(*selected[0].sorted_by(legal[0], illegal + lethal, lethal))
        # Edge by edge, as a fish may cross several within a step.
        kept = alternating(alternating(map(term.times, legal)) for term in selected)
        others = alternating([alternating(selected), kept])
        return Deaths(kept.plus(others, illegal + lethal), others.scaled(lethal))

    def landed_share(self, stock: Population, age: float, mass: Value, frame: Value, first: Value) -> Value:
        """Return the share of F that lands fish of this size, which weighed `first` on 1 January."""
        caught, legal = (
            (ogive or EVERY_FISH).for_fish(stock, age, mass, frame, first)
            for ogive in (self.selectivity, self.retention)
        )
        return caught * (
            legal if self.illegal_harvest is None else legal + self.illegal_harvest * (1 - legal)
        )

    def unprotected(self, sex: str | None) -> Self:
        """Return it with only the minimum size of any protected slot."""
        changes = {
            key: own.terms()[0]
            for key in ("selectivity", "retention")
            if (ogive := getattr(self, key)) and isinstance(own := ogive.of_sex(sex), Slot) and own.protected
        }
        return self.model_copy(update=changes) if changes else self

    def season(self, steps: int) -> Array:
        """Return the F of each step over that of the year."""
        return _season(tuple(self.open_months or range(1, 13)), steps)

    def cuts_a_step(self, steps: int) -> bool:
        """Whether the season opens or closes within one of a year's steps."""
        months = self.open_months or ()
        return any(
            (month in months) != (month + 1 in months) and month * steps % 12 for month in range(1, 12)
        )

    def check(self, stock: Population) -> None:
        for key, ogive in versions(self.selectivity, "selectivity"):
            with inside(*key):
                ogive.check(stock)
        for key, ogive in versions(self.retention, "retention"):
            with inside(*key):
                ogive.check_shares(stock)
        for name in ("catch_mass_factor", "discard_mass_factor"):
            check_ages(getattr(self, name) or [1.0], stock.ages, name)


class FleetGear(Gear):
    """One of several fleets. What it leaves out, it takes from the `fishery` block."""

    array_fields = (*Gear.array_fields, "share", "quota_share")

    share: Annotated[Share, BY_YEAR] = Field(description="Its share of F.")
    quota_share: Share | None = Field(
        None,
        description="Its own share of any quota. Default: the fleets take one quota at their shares of F.",
    )
    catch_mass_factor: ByAge[Factor] | None = Field(
        None, description="Mass in its catch over the modelled mass. Default: that of the fishery."
    )


class Fishery(Gear):
    """The gear of a single fleet, or the defaults for several."""

    array_fields = (*Gear.array_fields, "max_f")

    fleets: dict[str, FleetGear] = Field(default_factory=dict, max_length=20, description="Fleets by name.")
    max_f: Annotated[Positive, at_most(100)] = Field(5.0, description="The highest F that can be exerted.")
    catch_mass_factor: ByAge[Factor] = Field([1.0], description="Mass in the catch over the modelled mass.")

    @model_validator(mode="after")
    def _shares_add_up(self) -> Self:
        for key, of in (("share", "F"), ("quota_share", "the quota")):
            shares = {name: getattr(fleet, key) for name, fleet in self.fleets.items()}
            if not any(share is not None for share in shares.values()):
                continue
            if lacking := [name for name, share in shares.items() if share is None]:
                cause = f"Another fleet has a {key}, and this one has none."
                raise FishsimError(cause, "Give it for all fleets or for none.", key=("fleets", lacking[0]))
            changes = {year for share in shares.values() for year in getattr(share, "by_year", ())}
            for year in sorted(changes) or [0]:
                total = sum(getattr(in_year(fleet, year, year), key) for fleet in self.fleets.values())
                if abs(total - 1) > 0.002:
                    cause = f"The fleets' shares of {of} add up to {total:g}{f' in {year}' * bool(changes)}."
                    raise FishsimError(cause, "Make it 1.", key=("fleets",))
        return self

    def gears(self) -> dict[str, FleetGear]:
        """Return each fleet's gear with the defaults filled in."""
        shared = {name: getattr(self, name) for name in Gear.model_fields}
        fleets = self.fleets or {"fleet": FleetGear.model_construct(share=1.0)}
        return {
            name: fleet.model_copy(update={key: shared[key] for key in shared if getattr(fleet, key) is None})
            for name, fleet in fleets.items()
        }

    @property
    def discards(self) -> bool:
        return any(gear.retention for gear in (self, *self.fleets.values()))

    def warnings(self, sexes: list[str | None]) -> Iterator[str]:
        for name, gear in self.gears().items():
            limits = (ogive.of_sex(sex) for _, ogive in versions(gear.retention) for sex in sexes)
            key = f"fishery.fleets.{name}" if self.fleets else "fishery"
            if gear.illegal_harvest and not gear.retention:
                yield f"{key} has no retention, so illegal_harvest does nothing. Put the size limit there."
            if gear.discard_survival is None and any(
                isinstance(one, Slot) and one.protected for one in limits
            ):
                yield (
                    f"{key} has a protected slot but no discard_survival, so every released fish dies and "
                    "the slot protects none. Give the share that lives, such as discard_survival: 0.9."
                )

    def blocks(self, *key: str) -> dict[tuple[str, ...], Gear]:
        """Return itself and its fleets, by their keys."""
        return {key: self, **{(*key, "fleets", name): fleet for name, fleet in self.fleets.items()}}

    def check(self, stock: Population) -> None:
        super().check(stock)
        for name, fleet in self.fleets.items():
            with inside("fleets", name):
                fleet.check(stock)


def check_f(f: float | str, max_f: float, *key: str | int) -> None:
    if not isinstance(f, str) and f > max_f:
        mend = f"Lower it or raise fishery.max_f; or, if {f:g} % was meant, write {f / 100:g}."
        raise FishsimError(f"F = {f:g} is above max_f, {max_f:g}.", mend, key=key)
