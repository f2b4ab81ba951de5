"""Controls for growth, the environment and natural mortality, as far as a scenario has them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from statistics import fmean
from typing import Any, NamedTuple

from fishsim.app.controls.base import Changes, Control, Group, Values, direct, measured, round_up
from fishsim.biology.growth.base import Growth
from fishsim.biology.growth.curve_base import Curve
from fishsim.biology.growth.curves import VonBertalanffy
from fishsim.biology.growth.empirical import Empirical
from fishsim.biology.growth.reference import ReferenceGrowth
from fishsim.biology.ogives import BySex, Sized
from fishsim.environment.series import Series
from fishsim.parameters.by_year import versions
from fishsim.parameters.result_units import Unit
from fishsim.report.assumed.stock_words import size_unit, term_in_units
from fishsim.simulation.population.stock import Stock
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
    """How far the sliders go on each side of the usual value."""


class _Owner(NamedTuple):
    """The stock, or the one sex that follows a value."""

    key: str
    """Where that value is written."""
    sex: str | None

    def name(self, control: str) -> str:
        return f"{self.sex}_{control}" if self.sex else control

    def words(self, subject: str) -> str:
        """Name the sex in a title or label, before any unit."""
        noun, bracket, unit = subject.partition(" (")
        return f"{noun} of {self.sex}s{bracket}{unit}" if self.sex else subject


def _owners(stock: Stock, name: str) -> Iterator[tuple[_Owner, Any]]:
    """Yield each value of this name that some fish follow."""
    sexes = {stock.key_of(kind.sex, name): kind.sex for kind in stock.sex_kinds()}
    for key, sex in sexes.items():
        yield _Owner(".".join(("stock", *key)), sex if len(sexes) > 1 else None), stock.of_sex(sex, name)


def stock_groups(setup: Setup) -> Iterator[Group]:
    yield from _growth_groups(setup)
    yield from _temperature_groups(setup)
    for owner, rates in _owners(setup.stock, "natural_mortality"):
        yield _mortality(owner, rates)
    yield from _maturity(setup)


def _growth_groups(setup: Setup) -> Iterator[Group]:
    stock, owners = setup.stock, list(_owners(setup.stock, "growth"))
    usual = stock.growth
    if isinstance(usual, ReferenceGrowth) and all(isinstance(law, ReferenceGrowth) for _, law in owners):
        # The series is the G_RF of the stock's law, and any other law keeps in step with it.
        led = [owner for owner, law in owners if law == usual][:1]
        title = "Growth" if len(owners) == 1 else "Growth of both sexes"
        symbol = led[0].words("G_RF") if led else "G_RF"
        driver = _Driver(
            "reference_growth", title, symbol, "per year", "bad", round_up(usual.assimilation / 2)
        )
        yield from _series_groups(setup, driver, setup.environment.reference_growth, usual.reference_growth)
        owners = [(owner, law) for owner, law in owners if owner not in led]
    for owner, law in owners:
        yield _masses(owner, law) if isinstance(law, Empirical) else _parameters(setup, owner, law)


def _parameters(setup: Setup, owner: _Owner, law: Growth) -> Group:
    controls = {}
    if isinstance(law, ReferenceGrowth):
        usual, reach = law.reference_growth, round_up(law.assimilation / 2)
        name, low = owner.name("usual_growth"), round(usual - reach, 1)
        controls["reference_growth"] = Control(
            name, owner.words("Usual G_RF (per year)"), usual, low, low + 2 * reach
        )
    # A law that is no curve gets the sliders that it shares with von Bertalanffy's.
    for key, term in (law if isinstance(law, Curve) else VonBertalanffy).terms().items():
        if term.sign != "any" and not term.held and (value := getattr(law, key, None)) is not None:
            name = owner.name(key if key in Curve.model_fields else f"growth_{key}")  # An m is not M.
            term, unit = term_in_units(term, setup)
            high = round_up(unit.of(2 * value))
            controls[key] = Control(name, owner.words(term.label), value, 0, high, unit=unit)
    return direct(owner.words("Growth"), {f"{owner.key}.{key}": one for key, one in controls.items()})


def _temperature_groups(setup: Setup) -> Iterator[Group]:
    if effects := setup.stock.effects().get("temperature", {}).values():
        series = setup.environment.temperature
        normals = [float(effect.normal) for effect in effects if effect.normal is not None]
        reach = round_up(max(3.0, *(2 * (effect.width or 0) for effect in effects)))
        driver = _Driver("temperature", "Temperature", "temperature", "°C", "cold", reach)
        usual = normals[0] if normals else level_of(series) if series else 0.0
        yield from _series_groups(setup, driver, series, usual)


def _maturity(setup: Setup) -> Iterator[Group]:
    """With sexes SSB is the females', so the males' maturity changes nothing."""
    stock, sex = setup.stock, "female" if setup.stock.sexes else None
    owner = _Owner(".".join(("stock", *stock.key_of(sex, "maturity"))), sex)
    key, ogive = owner.key, stock.of_sex(sex, "maturity")
    while isinstance(ogive, BySex):
        key, ogive = f"{key}.female", ogive.female
    if isinstance(ogive, Sized):
        label, unit = (
            owner.words(f"{ogive.measure.capitalize()} at maturity"),
            size_unit(setup, ogive.measure),
        )
        control = measured("maturity", label, ogive.position, 2 * ogive.position, unit)
        yield direct(owner.words("Maturity"), {f"{key}.{ogive.measure}": control})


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
    in_unit = partial(Control, unit=Unit(unit))
    low, high = round(min(usual - reach, level - reach / 3), 1), max(usual + reach, level + reach / 3)
    which = "First" if "start" in given else "Later" if "then" in given else "Mean"
    mean = in_unit(f"{name}_mean", f"{which} {symbol} ({unit})", level, low, high)
    if "values" in given:
        scatter = [Control(f"{name}_spread", f"Swings in {symbol} (× as given)", 1.0, 0, 3, least=0)]
    else:
        scatter = [
            in_unit(f"{name}_sd", f"Sd of {symbol} ({unit})", given["sd"], 0, reach / 2),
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
        in_unit(f"{name}_drop", f"Fall in {symbol} then ({unit})", round(reach / 3, 2), 0, reach),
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


def _masses(owner: _Owner, growth: Empirical) -> Group:
    def changes(values: Values) -> Changes:
        tables = [*versions(growth.mass, "mass"), *versions(growth.catch_mass, "catch_mass")]
        return {
            ".".join(map(str, (owner.key, *key))): [
                [values[factor.name] * mass for mass in row] for row in rows
            ]
            for key, rows in tables
        }

    factor = Control(
        owner.name("mass_factor"), owner.words("Mass at age (× as given)"), 1.0, 0.5, 1.5, least=0.01
    )
    return Group(owner.words("Growth"), [factor], changes)


def _mortality(owner: _Owner, given: list[float]) -> Group:
    title = owner.words("Natural mortality")
    if isinstance(given, list) and len(given) == 1:
        control = Control(owner.name("m"), owner.words("M (per year)"), given[0], 0, round_up(3 * given[0]))
        return direct(title, {owner.key: control})

    def changes(values: Values) -> Changes:
        each = versions(given, owner.key)
        return {".".join(map(str, at)): [values[factor.name] * rate for rate in rates] for at, rates in each}

    factor = Control(owner.name("m_factor"), owner.words("M at each age (× as given)"), 1.0, 0, 3, least=0)
    return Group(title, [factor], changes)
