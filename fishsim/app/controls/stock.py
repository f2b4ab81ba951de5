"""Controls for growth, the environment and natural mortality, as far as a scenario has them."""

from collections.abc import Iterator
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from fishsim.app.controls.base import Changes, Control, Group, Values, direct, round_up
from fishsim.biology.growth.curves import Curve, VonBertalanffy
from fishsim.biology.growth.empirical import Empirical
from fishsim.biology.growth.reference import ReferenceGrowth
from fishsim.biology.ogives import Sized
from fishsim.environment.series import Series
from fishsim.parameters.by_year import versions
from fishsim.report.common.stock_words import MEASURE_UNITS
from fishsim.simulation.setup import Setup


@dataclass(frozen=True)
class _Driver:
    """A series under `environment`, and the words and ranges of its controls."""

    key: str
    title: str
    symbol: str
    unit: str
    spell: str
    """What its low years are called."""
    reach: float
    """How far the sliders go on each side of the mean."""


def stock_groups(setup: Setup) -> Iterator[Group]:
    growth, environment = setup.stock.growth, setup.environment
    if isinstance(growth, ReferenceGrowth):
        reach = round_up(growth.assimilation / 2)
        driver = _Driver("reference_growth", "Growth", "G_RF", "per year", "bad", reach)
        yield from _series_groups(setup, driver, environment.reference_growth, growth.reference_growth)
    elif isinstance(growth, Empirical):
        yield _masses(growth)
    else:
        # A law that is no curve gets the sliders that it shares with von Bertalanffy's.
        controls = {}
        for key, term in (growth if isinstance(growth, Curve) else VonBertalanffy).terms().items():
            if term.sign != "any" and not term.held and (value := getattr(growth, key, None)) is not None:
                name = key if key in Curve.model_fields else f"growth_{key}"  # An m is not mortality's.
                controls[f"stock.growth.{key}"] = Control(name, term.label, value, 0, round_up(2 * value))
        yield direct("Growth", controls)
    if effect := growth.covariates.get("temperature"):
        driver = _Driver("temperature", "Temperature", "temperature", "°C", "cold", 3.0)
        yield from _series_groups(setup, driver, environment.temperature, getattr(effect, "baseline", 0) or 0)
    yield _mortality(setup.stock.natural_mortality)
    if isinstance(ogive := setup.stock.maturity, Sized):
        label = f"{ogive.measure.capitalize()} at maturity ({MEASURE_UNITS[ogive.measure]})"
        control = Control("maturity", label, ogive.position, 0, round_up(2 * ogive.position))
        yield direct("Maturity", {f"stock.maturity.{ogive.measure}": control})


def level_of(series: Series) -> float:
    """Return the value that a series keeps to, or else starts from."""
    data = series.as_data()
    if series.level is not None:
        return series.level
    return data["then"] if "then" in data else data["start"] if "start" in data else fmean(data["values"])


def moved(given: dict[str, Any], old: float, new: float, spread: float = 1.0) -> dict[str, Any]:
    """Return a series' block with its level at `new`, and any listed values `spread` times as far from it."""

    def move(value: float) -> float:
        return float(f"{new + spread * (value - old):.12g}")

    if (new, spread) == (old, 1):
        return dict(given)
    single = {key: move(given[key]) for key in ("value", "mean", "last", "start", "then") if key in given}
    return given | single | ({"values": list(map(move, given["values"]))} if "values" in given else {})


def _series_groups(setup: Setup, driver: _Driver, series: Series | None, usual: float) -> Iterator[Group]:
    level = level_of(series) if series else usual
    given: dict[str, Any] = series.as_data() if series else {"model": "constant", "spells": []}
    if given["model"] == "constant":
        given = {"model": "ar1", "mean": level, "sd": 0.0, "rho": 0.0, "spells": given["spells"]}
    name, symbol, unit, reach = driver.key, driver.symbol, driver.unit, driver.reach
    low = round(level - reach, 1)
    which = "First" if "start" in given else "Later" if "then" in given else "Mean"
    mean = Control(f"{name}_mean", f"{which} {symbol} ({unit})", level, low, low + 2 * reach)
    if "values" in given:
        scatter = [Control(f"{name}_spread", f"Swings in {symbol} (× as given)", 1.0, 0, 3, least=0)]
    else:
        scatter = [
            Control(f"{name}_sd", f"Sd of {symbol} ({unit})", given["sd"], 0, reach / 2),
            Control(f"{name}_rho", f"Autocorrelation of {symbol}", given["rho"], 0, 0.95),
        ]
    first, last = setup.span[0], setup.span[0] + max(setup.years, 20) - 1
    spell = [
        Control(f"{name}_years", f"Number of {driver.spell} years", 0, 0, 15, whole=True),
        Control(
            f"{name}_from",
            f"First {driver.spell} year",
            first + min(setup.years // 4, 4),
            first,
            last,
            whole=True,
        ),
        Control(f"{name}_drop", f"Fall in {symbol} then ({unit})", round(reach / 3, 2), 0, reach),
    ]

    def changes(values: Values) -> Changes:
        block = moved(given, level, values[mean.name], values.get(f"{name}_spread", 1.0))
        block |= {key: values[f"{name}_{key}"] for key in ("sd", "rho") if key in given}
        if given.get("sd") and (scale := block["sd"] / given["sd"]) != 1:  # Slow changes keep their share.
            block |= {"wander": scale * given["wander"]} if "wander" in given else {}
            block |= {"se": {key: scale * se for key, se in given["se"].items()}} if "se" in given else {}
        years, begins, drop = (values[control.name] for control in spell)
        added = [{"first_year": begins, "years": years, "change": -drop}] if years else []
        return {f"environment.{name}": block | {"spells": [*given["spells"], *added]}}

    yield Group(driver.title, [mean, *scatter], changes)
    yield Group(f"A run of {driver.spell} years", spell, changes)


def _masses(growth: Empirical) -> Group:
    def changes(values: Values) -> Changes:
        tables = [*versions(growth.mass, "mass"), *versions(growth.catch_mass, "catch_mass")]
        return {
            ".".join(map(str, ("stock.growth", *key))): [
                [values["mass_factor"] * mass for mass in row] for row in rows
            ]
            for key, rows in tables
        }

    factor = Control("mass_factor", "Mass at age (× as given)", 1.0, 0.5, 1.5, least=0.01)
    return Group("Growth", [factor], changes)


def _mortality(given: list[float]) -> Group:
    key, title = "stock.natural_mortality", "Natural mortality"
    if isinstance(given, list) and len(given) == 1:
        return direct(title, {key: Control("m", "M (per year)", given[0], 0, round_up(3 * given[0]))})

    def changes(values: Values) -> Changes:
        each = versions(given, key)
        return {".".join(map(str, at)): [values["m_factor"] * rate for rate in rates] for at, rates in each}

    return Group(title, [Control("m_factor", "M at each age (× as given)", 1.0, 0, 3, least=0)], changes)
