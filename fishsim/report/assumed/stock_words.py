"""A stock's biology, in plain words."""

from calendar import month_name
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from fishsim import units
from fishsim.biology import ogives, recruitment
from fishsim.biology.growth.base import Growth, LengthMass
from fishsim.biology.growth.curve_base import Curve, Term
from fishsim.biology.growth.empirical import Empirical
from fishsim.biology.growth.millar_myers import MillarMyers
from fishsim.biology.growth.reference import ReferenceGrowth
from fishsim.biology.spawning import Spawning
from fishsim.parameters.quantities import InMonths
from fishsim.parameters.result_units import Unit
from fishsim.parameters.uncertain import has_errors
from fishsim.report.assumed.environment_words import effect_words, with_condition, yearly
from fishsim.report.common.wording import (
    by_age,
    counted,
    drawn,
    noise,
    others,
    parameters,
    percent,
    scaled,
    sentences,
    values,
)
from fishsim.simulation.population.initial import Equilibrium, Numbers
from fishsim.simulation.population.pulses import Pulse
from fishsim.simulation.setup import Setup
from fishsim.text import listing, number

_CUBE_LAW = LengthMass.model_construct(a=0.01, mass_unit="g")


def size_unit(setup: Setup, measure: str) -> Unit:
    """Return the unit of a fish's mass, length or age. A life given in months is told in months."""
    in_months = measure == "age" and isinstance(setup.stock.max_age, InMonths)
    return Unit("months", 1 / 12) if in_months else setup.unit(measure)


def ages(setup: Setup) -> str:
    stock, pulses = setup.stock, setup.stock.pulses()
    dates = [_first_of(pulse.month) + f" ({percent(pulse.share)})" * (len(pulses) > 1) for pulse in pulses]
    oldest = f"Age {stock.max_age} is the last, after which fish die."
    if stock.lifespan is None:
        oldest = f"Age {int(stock.max_age)} is a plus group."
    elif stock.lifespan.lingers:
        oldest = f"Life ends at {stock.max_age}."
    return sentences(
        f"{stock.recruit_age} to {stock.max_age}. Recruits are counted at age {stock.recruit_age}, "
        f"on {listing(dates)}.",
        oldest,
        any(pulse.offset for pulse in pulses) and "Values by age change on a fish's own birthday.",
    )


def _first_of(month: int) -> str:
    return f"1 {month_name[month + 1]}"


def sexes(setup: Setup) -> str:
    if not (both := setup.stock.sexes):
        return "They are not told apart."
    female, male = (percent(both.share_of(name)) for name, _ in both.each())
    return f"Of the recruits, {female} are female and {male} male. Biomass and catch count both."


def _by_sex(setup: Setup, words: Callable[[str | None], str]) -> str:
    """Describe each sex, or the stock once if they are alike."""
    told = {kind.sex: words(kind.sex) for kind in setup.stock.sex_kinds()}
    if len(set(told.values())) == 1:
        return next(iter(told.values()))
    return sentences(*(f"{str(sex).capitalize()}s: {text}" for sex, text in told.items()))


def growth(setup: Setup) -> str:
    laws = setup.stock.laws()
    return _by_sex(setup, lambda sex: _growth(laws.get(sex, laws[None]), setup))


def _growth(law: Growth, setup: Setup) -> str:
    groups = law.groups
    return sentences(
        _law(law, setup),
        law.fitted and law.fitted.ages and f"It was fitted to {law.fitted.span}.",
        (law.length_mass or law.in_length) and _relation(law.length_mass, setup),
        groups
        and f"Each year class has {counted(groups.count, 'growth group')}; "
        f"the CV of length is {number(groups.cv)}.",
        *(_effect(law, name, setup) for name in law.effects),
    )


def _relation(given: LengthMass | None, setup: Setup) -> str:
    relation, asked = given or _CUBE_LAW, setup.units
    mass, length = (
        (asked and asked.mass) or relation.mass_unit,
        (asked and asked.length) or relation.length_unit,
    )
    a = float(relation.mass_of(units.LENGTH[length])) / units.MASS[mass]
    formula = (
        f"{number(a)} × (length in {'inches' if asked and length == 'in' else length})^{number(relation.b)}"
    )
    return f"Mass in {mass} is {formula}." if given else f"Mass in {mass} is taken as {formula}."


def term_in_units(term: Term, setup: Setup) -> tuple[Term, Unit]:
    """Return a curve's parameter with the results' unit in its label and words, and that unit."""
    if not (term.only_in and term.unit):
        return term, Unit(term.unit)
    unit = setup.unit(term.only_in)
    label, words = (text.replace(term.unit, unit.name) for text in (term.label, term.words))
    return replace(term, label=label, words=words), unit


def _law(law: Growth, setup: Setup) -> str:
    mass, length = setup.unit("mass"), setup.unit("length")
    shared = ("model", "length_mass", "groups", "effects", "fitted")
    if isinstance(law, ReferenceGrowth):
        return sentences(_reference(law, mass, length), others(law, *shared, *_REFERENCE_KEYS))
    if isinstance(law, MillarMyers):
        return (
            f"Millar and Myers' model {law.variant}: L_inf {length.text(law.l_inf)}, k {number(law.k)} per "
            f"year, a {number(law.a)}. Effects act on the increments that end at age "
            f"{law.first_affected_age} or later."
        )
    if isinstance(law, Curve):
        other = "mass" if law.in_length else "length"
        stated = {
            key: term_in_units(term, setup) for key, term in law.terms().items() if term.only_in != other
        }
        named = [
            term.words.format(number(unit.of(getattr(law, key)))) for key, (term, unit) in stated.items()
        ]
        errors = drawn(scaled(law, {key: 1 / unit.size for key, (_, unit) in stated.items()}))
        return f"{law.names().in_sentence} curve: {', '.join(named)}{errors}."
    if isinstance(law, Empirical):
        means = [mass.of(sum(column) / len(column)) for column in zip(*law.mass, strict=True)]
        kind = f"drawn each year from {len(law.mass)} rows, with the means" if law.resamples else "fixed at"
        apart = "The catch has masses of its own." if law.catch_mass else ""
        return sentences(f"Mass at age is {kind} {values(means)} {mass.name}.", apart)
    return f"{parameters(law, *shared[1:])}."


_REFERENCE_KEYS = (
    *("reference_growth", "catabolism", "reference_mass", "reference_length"),
    *("from_curve", "t0", "feeding", "age_offsets"),
)


def _reference(law: ReferenceGrowth, mass: Unit, length: Unit) -> str:
    largest = law.asymptotic_mass
    l_inf = f", L_inf {length.text(float(law.relation.length_of(largest)))}" if law.knows_length else ""
    offsets = [f"{number(change)} from age {age}" for age, change in sorted(law.age_offsets.items())]
    return sentences(
        f"Reference growth: a fish of {mass.text(law.reference_mass)} grows at a mean G_RF of "
        f"{number(law.reference_growth)} per year, with catabolism K {number(law.catabolism)} per year. "
        f"That is a von Bertalanffy curve with k {number(law.catabolism / 3)} per year{l_inf}, "
        f"W_inf {mass.text(largest)} and t0 {number(law.t0)} years"
        f"{', before offsets' if offsets else ''}.",
        "G_RF is below zero because these fish never get that heavy." if law.reference_growth < 0 else "",
        f"Relative feeding by month: {values(law.feeding)}." if law.feeding else "",
        f"G_RF is offset by {listing(offsets)}." if offsets else "",
    )


def _effect(law: Growth, name: str, setup: Setup) -> str:
    effect = law.effects[name]
    if isinstance(law, ReferenceGrowth):
        return effect_words(name, effect, setup, "G_RF", "Assimilation (G_RF + K)")
    if isinstance(law, Empirical):
        return effect_words(name, effect, setup, "The log of mass at age", "Mass at age")
    if isinstance(law, MillarMyers):
        term = Term(label="k") if law.variant == 1 else Curve.terms()["l_inf"]
    else:
        parameter = effect.parameter or next(iter(law.driven_parameters), "Growth")
        term = (law.terms() if isinstance(law, Curve) else {}).get(parameter, Term(label=parameter))
    term, unit = term_in_units(term, setup)
    return effect_words(name, scaled(effect, {"slope": 1 / unit.size}), setup, term.label)


def natural_mortality(setup: Setup) -> str:
    effects = with_condition(setup.stock.mortality_effects)
    error = (setup.stock.se or {}).get("natural_mortality")
    return sentences(
        _by_sex(setup, lambda sex: f"M per year is {by_age(setup.stock.of_sex(sex, 'natural_mortality'))}."),
        error and f"Each replicate draws its own, with a standard error of {number(error, 2)}.",
        getattr(setup.stock.initial, "z", None) and _from_z(setup.stock.initial),
        *(effect_words(name, effect, setup, "M", harmful=True) for name, effect in effects.items()),
    )


def _from_z(initial: Any) -> str:
    return f"A replicate's present F is its Z less its M. Z is {number(initial.z)}{drawn(initial)}."


def ogive(shape: ogives.Ogive, setup: Setup) -> str:
    if isinstance(shape, ogives.BySex):
        female, male = (ogive(shape.of_sex(sex), setup) for sex in ("female", "male"))
        return f"for females {female}, and for males {male}"
    if isinstance(shape, ogives.AtAge):
        if not (shape.strength and shape.mass):
            return by_age(shape.values)
        unit = setup.unit("mass")
        masses = f"{values([*map(unit.of, shape.mass)])} {unit.name}"
        return (
            f"{by_age(shape.values)}, for fish that weigh {masses} on 1 January. Lighter "
            "fish take the value of a younger age and heavier fish that of an older, with a strength of "
            f"{number(shape.strength)} (0 is age alone, 1 is mass alone)"
        )
    if not isinstance(shape, ogives.Sized):
        return parameters(shape)
    unit = size_unit(setup, shape.measure)

    def at(size: float) -> str:
        return f"age {number(size)}" if unit.name == "years" else unit.text(size)

    if isinstance(shape, ogives.KnifeEdge):
        return f"a knife edge at {at(shape.position)}"
    if isinstance(shape, ogives.Slot):
        slot = f"slot from {at(shape.position)} to {at(shape.upper)}"
        taken = "all fish" if shape.minimum is None else f"all fish from {at(shape.minimum)} on"
        return f"{taken} but those in a protected {slot}" if shape.protected else f"a {slot}"
    if isinstance(shape, ogives.LogisticOgive):
        errors = drawn(scaled(shape, dict.fromkeys((shape.measure, "width"), 1 / unit.size)))
        return (
            f"logistic, 50 % at {at(shape.position)} and 95 % at {at(shape.position + shape.width)}{errors}"
        )
    if isinstance(shape, ogives.Dome):
        sides = (
            f"{number(unit.of(shape.width))} below and {unit.text(shape.width_above or shape.width)} above"
        )
        return f"a dome that peaks at {at(shape.position)}, with an sd of {sides}"
    return parameters(shape)


def maturity(setup: Setup) -> str:
    stock, pulses = setup.stock, setup.stock.pulses()

    def mature(sex: str | None) -> str:
        shape = stock.of_sex(sex, "maturity")
        return (
            f"The share mature is {ogive(shape.of_sex(sex), setup)}."
            if shape
            else "All fish count as mature."
        )

    dates = list(dict.fromkeys(_spawning(pulse.spawning, stock.pulsed) for pulse in pulses))
    factor = stock.spawning and stock.spawning.mass_factor
    return sentences(
        _by_sex(setup, mature),
        f"Spawning biomass (SSB) is {'that of the females alone, ' * bool(stock.sexes)}"
        f"counted {listing(dates)}.",
        len(dates) > 1 and "A year's SSB is the mean of these, weighted by their shares of the recruits.",
        factor and f"Mass in SSB over that in the stock is {by_age(factor)}.",
        _fecundity(setup),
    )


def _spawning(spawning: Spawning | None, as_date: bool) -> str:
    if spawning and spawning.time is not None:
        month = round(12 * spawning.time)
        dated = as_date and month < 12 and abs(12 * spawning.time - month) < 1e-6
        return f"on {_first_of(month)}" if dated else f"at {number(spawning.time)} of the year"
    if spawning and spawning.is_dated:
        return (
            f"after a share of the year's F ({by_age(spawning.f_before or [0])}) "
            f"and M ({by_age(spawning.m_before or [0])})"
        )
    return "on 1 January"


def _fecundity(setup: Setup) -> str:
    if not (eggs := setup.stock.fecundity):
        return ""
    effects = with_condition(eggs.effects).items()
    return sentences(
        f"SSB is weighted by fecundity, which goes as mass^{number(eggs.exponent)}: it is the mass of fish "
        f"of {setup.unit('mass').text(eggs.reference_mass)} that would lay as many eggs.",
        *(effect_words(name, effect, setup, "The log of fecundity", "Fecundity") for name, effect in effects),
    )


_CURVES = {
    "beverton_holt": "Beverton-Holt, R = a SSB / (b + SSB)",
    "ricker": "Ricker, R = a SSB exp(−b SSB)",
    "segmented": "Segmented, R = a min(SSB, b)",
}
_SSB_POWERS = {"beverton_holt": {"b": -1}, "ricker": {"a": 1, "b": 1}, "segmented": {"a": 1, "b": -1}}
"""How each parameter goes with the size of SSB's unit."""


def recruits(setup: Setup) -> str:
    part, unit = setup.stock.recruitment, setup.number_unit
    if isinstance(part, recruitment.Constant):
        words = f"{number(part.recruits)} {unit} a year, whatever the SSB{drawn(part)}."
    elif isinstance(part, recruitment.Resampled):
        pool = f"{len(part.values)} values{', and evenly between neighbouring ones,' * part.interpolate}"
        words = f"Drawn from {pool} with a mean of {number(part.mean)} {unit}, whatever the SSB."
    elif isinstance(part, recruitment.YearlyRecruits):
        words = f"The number of {unit} {yearly(part, setup)}, whatever the SSB."
    elif isinstance(part, recruitment.StockRecruitCurve) and part.model in _CURVES:
        words = _curve(part, setup)
    else:
        words = f"{parameters(part, 'noise', 'months', 'effects')}."
    effects = part.effects.items()
    return sentences(
        words,
        part.follows_ssb and _parents(setup),
        *(effect_words(name, one, setup, "The log of recruitment", "Recruitment") for name, one in effects),
        effects and "Effects are those of the year of spawning.",
        part.noise and f"Each year's recruits vary by {noise(part.noise)}.",
    )


def _parents(setup: Setup) -> str:
    def year(pulse: Pulse) -> str:
        return f"{counted(pulse.lag, 'year')} before" if pulse.lag else "the same year"

    pulses = setup.stock.pulses()
    if not setup.stock.pulsed:
        return f"It uses the SSB of {year(pulses[0])}."
    return sentences(
        *(
            f"The recruits of {_first_of(pulse.month)} are "
            f"{f'{percent(pulse.share)} of ' * (pulse.share < 1)}"
            f"those from the SSB {_spawning(pulse.spawning, True)}, {year(pulse)}."
            for pulse in pulses
        )
    )


def _curve(part: recruitment.StockRecruitCurve, setup: Setup) -> str:
    size = setup.unit("biomass").size
    part = scaled(part, {key: size**power for key, power in _SSB_POWERS[part.model].items()})
    if part.a is None or part.b is None:
        steepness = part.as_data()["steepness"]
        return (
            f"{_CURVES[part.model]}, with steepness {number(steepness)} and "
            f"{number(part.unfished_recruits or 0)} {setup.number_unit} unfished. Steepness sets a and b "
            "once, under mean growth; a and b are then held fixed while growth varies."
        )
    fitted = f", fitted to {len(part.fit.ssb)} stock-recruit pairs" if part.fit else ""
    return (
        f"{_CURVES[part.model]}, with a {number(part.a)} and b {number(part.b)} "
        f"(R in {setup.number_unit}, SSB in {setup.biomass_unit}){fitted}{drawn(part)}."
    )


def start(setup: Setup, fishery: str) -> str:
    initial = setup.stock.initial
    if isinstance(initial, Equilibrium):
        fished = f"at F {number(initial.f)} per year" if initial.f else "with no fishing"
        own = has_errors(setup, of_life=True) and "Each replicate starts in that of its own parameters."
        return sentences(f"Equilibrium {fished}, under mean growth.", own, fishery)
    if isinstance(initial, Numbers):
        each = list(setup.stock.sexes.each()) if setup.stock.sexes else []
        weighed = [f"{name}s" for name, sex in each if sex.initial_mass]
        masses = "given masses" if initial.mass or len(weighed) > 1 else "masses on the mean curve"
        masses += f" (the {weighed[0]} are given their own)" if len(weighed) == 1 else ""
        return sentences(
            f"Given numbers at age, {number(sum(initial.numbers))} {setup.number_unit} in all, with "
            f"{masses}. F in the year before is {number(initial.f)}.",
            *(
                f"The share that is {name} is {by_age(sex.initial_share)}."
                for name, sex in each
                if sex.initial_share
            ),
            initial.draws
            and f"The replicates take their own numbers in turn from {counted(len(initial.draws), 'draw')}.",
            f"The sd of their logs is {by_age(initial.sd)}; its correlation between ages is "
            f"{number(initial.correlation)}."
            if any(initial.sd)
            else "",
            fishery,
        )
    return f"{parameters(initial)}."
