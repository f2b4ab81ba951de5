"""What a `stock` block allows, but is probably not what was meant."""

from collections.abc import Iterator, Sequence

import numpy as np

from fishsim.arrays import ratio
from fishsim.parameters.by_year import versions
from fishsim.parameters.quantities import InMonths, at_age
from fishsim.simulation.population.initial import Numbers
from fishsim.simulation.population.kinds import Kind
from fishsim.simulation.population.sexes import Sexes
from fishsim.simulation.population.stock import NEEDED, Stock

_ROUNDING = 0.01
_PLUS_YEARS = 50
_MUCH_UNSEEN, _MOST_UNSEEN = 0.25, 0.5
_FULL_GROWN = 0.75  # Of the greatest mass.


def doubts(stock: Stock) -> Iterator[str]:
    kinds = stock.sex_kinds()
    for key, kind in {stock.key_of(kind.sex, "growth"): kind for kind in kinds}.items():
        if kind.growth.in_length and kind.growth.length_mass is None:
            yield (
                "Growth is in length and has no length_mass, so masses assume 0.01 g × (length in cm)³. "
                f"Add length_mass: {{a: ..., b: ...}} to stock.{'.'.join(key)}."
            )
        yield from _of_growth(".".join(["stock", *key]), kind)
    if stock.follows_condition and all(kind.growth.in_length for kind in kinds):
        yield "Under a law in length fish never lose condition, so it has no effect. Use one in mass."
    if isinstance(stock.max_age, InMonths) and stock.plus_group:
        yield (
            f"Fish live on past max_age, {stock.max_age}, in a plus group. "
            "To end life at that age, set stock.plus_group: false."
        )
    for name, effect in stock.mortality_effects.items():
        if effect.form == "dome" and (effect.slope or 0) > 0:
            yield (
                f"With its positive slope, stock.mortality_effects.{name} makes M highest at the optimum. "
                "For the lowest M there, give a negative slope, or none."
            )
    if (z := getattr(stock.initial, "z", None)) and abs(
        (left := z - stock.adult_mortality) - stock.initial.f
    ) > _ROUNDING * z:
        yield (
            f"stock.initial.f is {stock.initial.f:g}, but Z − M is {left:.3g}. "
            "If you have changed M or z, change f to match."
        )
    recruitment = stock.recruitment
    if recruitment.months and recruitment.lag is None and not (stock.pulsed or stock.recruit_age):
        yield (
            "Recruits that all enter in January at age 0 come from the year before, unlike those of other "
            "months. For the SSB and environment of their own year, give stock.recruitment.lag: 0."
        )
    if stock.sexes:
        yield from _of_sexes(stock, stock.sexes)


def _of_growth(key: str, kind: Kind) -> Iterator[str]:
    law, oldest = kind.growth, kind.max_age + (_PLUS_YEARS if kind.plus_group else 1)
    if not (law.fitted and law.fitted.undetermined) and (size := law.beyond_any_fish(oldest)):
        yield (
            f"Under {key} the oldest fish reach {size}, which hardly any fish does. Check the parameters "
            "and their units: a bare length is in cm, and a bare mass in kg."
        )
    if not law.fitted:
        return
    yield from law.fitted.doubts(key)
    if law.fitted.ages and (share := _unseen_share(kind, law.fitted.ages, oldest)):
        yield (
            f"{key} was fitted to {law.fitted.span}. Without fishing, {share} outside those ages, "
            "which the data cannot vouch for."
        )


def _unseen_share(kind: Kind, seen: Sequence[float], oldest: int) -> str | None:
    """Word the share of biomass that is in younger fish than were seen or put on by older, if it is large."""
    _, natural = next(versions(kind.natural_mortality))
    ages = np.arange(kind.recruit_age, oldest, 1 / 12)
    alive = np.exp(-np.cumsum([at_age(natural, int(age) - kind.recruit_age) for age in ages]) / 12)
    mass, most = np.maximum(kind.growth.mass_at(ages), 0.0), kind.growth.mass_at(seen[1] + 1.0)
    share = 1 - float(ratio(alive @ (np.minimum(mass, most) * (ages >= seen[0] - 1)), alive @ mass, 1.0))
    if share > _MUCH_UNSEEN:
        return f"{100 * share:.0f} % of this stock's biomass comes from growth"
    # A curve may level off just past the data by its form alone, and so claim little growth there.
    older = float(ratio(alive @ (mass * (ages > seen[1] + 1)), alive @ mass, 0.0))
    if older > _MOST_UNSEEN and kind.growth.mass_at(seen[1]) < _FULL_GROWN * mass.max():
        return f"{100 * older:.0f} % of this stock's biomass is in fish"
    return None


def _of_sexes(stock: Stock, sexes: Sexes) -> Iterator[str]:
    female, male = stock.sex_kinds()
    for name in NEEDED:
        if name in stock.model_fields_set and all(getattr(sex, name) for _, sex in sexes.each()):
            yield f"Both sexes have their own {name}, so no fish follows stock.{name}."
    for name in ("groups", "effects"):
        if bool(getattr(female.growth, name)) != bool(getattr(male.growth, name)):
            yield f"The growth of only one sex has {name}. A sex's own growth does not take the stock's."
    given = any(sex.initial_share or sex.initial_mass for _, sex in sexes.each())
    if given and not isinstance(stock.initial, Numbers):
        yield "The start is an equilibrium, so the sexes' initial_share and initial_mass do nothing."
