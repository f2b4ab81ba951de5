"""An effect of density, the environment or condition, in plain words."""

from collections.abc import Mapping

from fishsim.biology.effects import DENSITY, Effect, of_condition
from fishsim.report.common.wording import drawn, scaled, sentences
from fishsim.simulation.setup import Setup
from fishsim.text import number


def effect_words(
    name: str, effect: Effect, setup: Setup, added_to: str, factor_on: str = "", *, harmful: bool = False
) -> str:
    """A slope changes `added_to`. A dome without one is a factor on `factor_on`, or else on that."""
    cause = effect.covariate or name
    if cause == DENSITY:
        cause = f"the biomass of ages {effect.density_age} and over ({setup.biomass_unit})"
        size = setup.unit("biomass").size
        slope = {"linear": size, "inverse": 1 / size}.get(effect.form, 1.0)
        effect = scaled(effect, dict.fromkeys(("baseline", "optimum", "width"), 1 / size) | {"slope": slope})
    if effect.optimum is None or effect.width is None:
        form = {"inverse": "one over ", "log": "the log of "}.get(effect.form, "")
        words = f"{added_to} changes by {number(effect.slope or 0)} per unit of {form}{cause}"
        words += "" if effect.baseline is None else f", from a baseline of {number(effect.baseline)}"
    else:
        dome = f"a dome in {cause} (optimum {number(effect.optimum)}, sd {number(effect.width)})"
        normal = number(effect.optimum if effect.baseline is None else effect.baseline)
        if effect.slope is None:
            verb = "divided" if harmful else "multiplied"
            words = f"{factor_on or added_to} is {verb} by {dome} that is 1 at {normal}"
        else:
            words = f"{added_to} changes by {dome} of height {number(effect.slope)}, "
            words += f"set so that there is no change at {normal}"
    held = effect.hold and "Beyond its range the effect grows no further."
    return sentences(f"{words}{drawn(effect)}.", held)


def with_condition(effects: Mapping[str, Effect]) -> dict[str, Effect]:
    """Return effects on M or fecundity as they act, with a fish's own condition named as such."""
    named = {"covariate": "the fish's condition"}
    own = {name: effect.model_copy(update=named) for name, effect in of_condition(effects).items()}
    return {**effects, **own}
