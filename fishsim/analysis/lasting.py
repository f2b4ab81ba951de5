"""What the long-run analyses hold constant: the environment's levels, the present F and the span of life."""

from fishsim.biology.growth.base import Drivers, Growth
from fishsim.biology.growth.millar_myers import MillarMyers
from fishsim.biology.growth.reference import ReferenceGrowth
from fishsim.environment.series import Series
from fishsim.simulation.setup import Setup
from fishsim.simulation.stock import Stock


def lasting_drivers(setup: Setup) -> Drivers:
    """Return each series' constant or mean. One without either leaves growth at the growth block's mean."""
    environment = setup.environment
    levels = {name: series.level for name, series in environment.drivers.items() if series.level is not None}
    return Drivers(environment.reference_growth.level if environment.reference_growth else None, levels)


def growth_from_recruitment(stock: Stock, drivers: Drivers) -> Growth:
    """Return the curve of a fish that recruits at its mean size, as agents do, and then meets `drivers`."""
    growth, first = stock.growth, stock.recruit_age
    if isinstance(growth, MillarMyers):
        growth = growth.model_copy(update={"first_affected_age": max(growth.first_affected_age, first + 1)})
    held = growth.under(drivers)
    if not (isinstance(growth, ReferenceGrowth) and isinstance(held, ReferenceGrowth)):
        return held
    if not (change := held.reference_growth - growth.reference_growth):
        return held
    offsets = dict(sorted(growth.age_offsets.items()))
    offsets[first] = [0.0, *(offset for age, offset in offsets.items() if age <= first)][-1]
    return growth.model_copy(
        update={"age_offsets": {age: offset + change * (age >= first) for age, offset in offsets.items()}}
    )


def passing_series(setup: Setup) -> list[str]:
    """Return a warning for each series that `lasting_drivers` leaves out."""
    every: dict[str, Series | None] = {"reference_growth": setup.environment.reference_growth}
    return [
        f"The series '{name}' has no lasting level, so it is left out. Give a number or an ar1 series."
        for name, series in (every | setup.environment.drivers).items()
        if series and series.level is None
    ]


def present_f(setup: Setup) -> float:
    """Return the rule's target F or, if it has no single one, the F before the start."""
    f = getattr(setup.management, "f", None)
    return f if isinstance(f, float) else setup.stock.initial.f


def oldest_capture(setup: Setup, last_age: int | None) -> int:
    """Return the highest age at first capture. Within a plus group, ages are not told apart."""
    end = setup.stock.max_age + 1
    if setup.stock.plus_group and (last_age is None or last_age > end):
        return setup.stock.max_age
    return last_age or end
