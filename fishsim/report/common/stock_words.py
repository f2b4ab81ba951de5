"""A stock's biology and environment, in plain words."""

from fishsim.biology import ogives, recruitment
from fishsim.biology.effects import DENSITY
from fishsim.biology.growth.base import Growth
from fishsim.biology.growth.curves import Curve
from fishsim.biology.growth.empirical import Empirical
from fishsim.biology.growth.millar_myers import MillarMyers
from fishsim.biology.growth.reference import ReferenceGrowth
from fishsim.environment import series
from fishsim.parameters.by_year import YearlyValues
from fishsim.report.common.wording import by_age, counted, drawn, noise, others, parameters, sentences, values
from fishsim.simulation.population.initial import Equilibrium, Numbers
from fishsim.simulation.setup import Setup
from fishsim.text import listing, number

MEASURE_UNITS = {"mass": "kg", "length": "cm", "age": "years"}


def ages(setup: Setup) -> str:
    stock = setup.stock
    oldest = "is a plus group" if stock.plus_group else "is the last, after which fish die"
    return (
        f"{stock.recruit_age} to {stock.max_age}. Recruits are counted at age {stock.recruit_age}, "
        f"on 1 January. Age {stock.max_age} {oldest}."
    )


def growth(setup: Setup) -> str:
    law = setup.stock.growth
    relation, groups = law.length_mass, law.groups
    return sentences(
        _law(law),
        relation
        and f"Mass in {relation.mass_unit} is {number(relation.a)} × "
        f"(length in {relation.length_unit})^{number(relation.b)}.",
        "Mass in g is taken as 0.01 × (length in cm)^3." if law.in_length and not relation else "",
        groups
        and f"Each year class has {counted(groups.count, 'growth group')}; "
        f"the CV of length is {number(groups.cv)}.",
        *(_effect(law, name, setup) for name in law.effects),
    )


def _law(law: Growth) -> str:
    shared = ("model", "length_mass", "groups", "effects")
    if isinstance(law, ReferenceGrowth):
        return sentences(_reference(law), others(law, *shared, *_REFERENCE_KEYS))
    if isinstance(law, MillarMyers):
        return (
            f"Millar and Myers' model {law.variant}: L_inf {number(law.l_inf)} cm, k {number(law.k)} per "
            f"year, a {number(law.a)}. Effects act on the increments that end at age "
            f"{law.first_affected_age} or later."
        )
    if isinstance(law, Curve):
        other = "mass" if law.in_length else "length"
        stated = {key: term for key, term in law.terms().items() if term.only_in != other}
        named = [term.words.format(number(getattr(law, key))) for key, term in stated.items()]
        return f"{law.names().in_sentence} curve: {', '.join(named)}."
    if isinstance(law, Empirical):
        means = [sum(column) / len(column) for column in zip(*law.mass, strict=True)]
        kind = f"drawn each year from {len(law.mass)} rows, with the means" if law.resamples else "fixed at"
        apart = "The catch has masses of its own." if law.catch_mass else ""
        return sentences(f"Mass at age is {kind} {values(means)} kg.", apart)
    return f"{parameters(law, *shared[1:])}."


_REFERENCE_KEYS = (
    *("reference_growth", "catabolism", "reference_mass", "reference_length"),
    *("from_curve", "t0", "feeding", "age_offsets"),
)


def _reference(law: ReferenceGrowth) -> str:
    largest = law.asymptotic_mass
    length = f", L_inf {number(float(law.relation.length_of(largest)))} cm" if law.knows_length else ""
    offsets = [f"{number(change)} from age {age}" for age, change in sorted(law.age_offsets.items())]
    return sentences(
        f"Reference growth: a fish of {number(law.reference_mass)} kg grows at a mean G_RF of "
        f"{number(law.reference_growth)} per year, with catabolism K {number(law.catabolism)} per year. "
        f"That is a von Bertalanffy curve with k {number(law.catabolism / 3)} per year{length}, "
        f"W_inf {number(largest)} kg and t0 {number(law.t0)} years"
        f"{', before offsets' if offsets else ''}.",
        "G_RF is below zero because these fish never get that heavy." if law.reference_growth < 0 else "",
        f"Relative feeding by month: {values(law.feeding)}." if law.feeding else "",
        f"G_RF is offset by {listing(offsets)}." if offsets else "",
    )


def _effect(law: Growth, name: str, setup: Setup) -> str:
    effect = law.effects[name]
    target = "G_RF"
    if isinstance(law, MillarMyers):
        target = "k" if law.variant == 1 else "L_inf (cm)"
    cause = f"the biomass of ages {effect.density_age} and over ({setup.biomass_unit})"
    cause = cause if name == DENSITY else name
    baseline = "" if effect.baseline is None else f", from a baseline of {number(effect.baseline)}"
    baseline += drawn(effect)
    form = {"inverse": "one over ", "log": "the log of "}.get(effect.form, "")
    held = " Beyond its range the effect grows no further." * bool(effect.hold)
    return f"{target} changes by {number(effect.slope or 0)} per unit of {form}{cause}{baseline}.{held}"


def natural_mortality(setup: Setup) -> str:
    return f"M per year is {by_age(setup.stock.natural_mortality)}."


def ogive(shape: ogives.Ogive) -> str:
    if isinstance(shape, ogives.AtAge):
        if not (shape.strength and shape.mass):
            return by_age(shape.values)
        return (
            f"{by_age(shape.values)}, for fish that weigh {values(shape.mass)} kg on 1 January. Lighter "
            "fish take the value of a younger age and heavier fish that of an older, with a strength of "
            f"{number(shape.strength)} (0 is age alone, 1 is mass alone)"
        )
    if not isinstance(shape, ogives.Sized):
        return parameters(shape)
    unit = MEASURE_UNITS[shape.measure]

    def at(size: float) -> str:
        return f"age {number(size)}" if shape.measure == "age" else f"{number(size)} {unit}"

    if isinstance(shape, ogives.KnifeEdge):
        return f"a knife edge at {at(shape.position)}"
    if isinstance(shape, ogives.Slot):
        return f"a slot from {at(shape.position)} to {at(shape.upper)}"
    if isinstance(shape, ogives.LogisticOgive):
        return f"logistic, 50 % at {at(shape.position)} and 95 % at {at(shape.position + shape.width)}"
    if isinstance(shape, ogives.Dome):
        sides = f"{number(shape.width)} below and {number(shape.width_above or shape.width)} {unit} above"
        return f"a dome that peaks at {at(shape.position)}, with an sd of {sides}"
    return parameters(shape)


def maturity(setup: Setup) -> str:
    stock, spawning = setup.stock, setup.stock.spawning
    when = "on 1 January"
    if spawning and spawning.time is not None:
        when = f"at {number(spawning.time)} of the year"
    elif spawning and spawning.f_before:
        when = (
            f"after a share of the year's F ({by_age(spawning.f_before)}) "
            f"and M ({by_age(spawning.m_before or [0])})"
        )
    share = f"The share mature is {ogive(stock.maturity)}." if stock.maturity else "All fish count as mature."
    factor = spawning and spawning.mass_factor
    weighed = factor and f"Mass in SSB over that in the stock is {by_age(factor)}."
    return sentences(share, f"Spawning biomass (SSB) is counted {when}.", weighed)


_CURVES = {
    "beverton_holt": "Beverton-Holt, R = a SSB / (b + SSB)",
    "ricker": "Ricker, R = a SSB exp(−b SSB)",
    "segmented": "Segmented, R = a min(SSB, b)",
}


def recruits(setup: Setup) -> str:
    part, unit = setup.stock.recruitment, setup.number_unit
    if isinstance(part, recruitment.Constant):
        words = f"{number(part.recruits)} {unit} a year, whatever the SSB{drawn(part)}."
    elif isinstance(part, recruitment.Resampled):
        pool = f"{len(part.values)} values{', and evenly between neighbouring ones,' * part.interpolate}"
        words = f"Drawn from {pool} with a mean of {number(part.mean)} {unit}, whatever the SSB."
    elif isinstance(part, recruitment.YearlyRecruits):
        words = f"The number of {unit} {_yearly(part, setup)}, whatever the SSB."
    elif isinstance(part, recruitment.StockRecruitCurve) and part.model in _CURVES:
        lag = setup.stock.pulses()[0].lag
        when = f"{counted(lag, 'year')} before" if lag else "the same year"
        words = f"{_curve(part, setup)} It uses the SSB of {when}."
    else:
        words = f"{parameters(part, 'noise')}."
    return sentences(words, part.noise and f"Each year's recruits vary by {noise(part.noise)}.")


def _curve(part: recruitment.StockRecruitCurve, setup: Setup) -> str:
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
        return sentences(f"Equilibrium {fished}, under mean growth.", fishery)
    if isinstance(initial, Numbers):
        return sentences(
            f"Given numbers at age, {number(sum(initial.numbers))} {setup.number_unit} in all, with "
            f"{'given masses' if initial.mass else 'masses on the mean curve'}. "
            f"F in the year before is {number(initial.f)}.",
            initial.draws
            and f"The replicates take their own numbers in turn from {counted(len(initial.draws), 'draw')}.",
            f"The sd of their logs is {by_age(initial.sd)}; its correlation between ages is "
            f"{number(initial.correlation)}."
            if any(initial.sd)
            else "",
            fishery,
        )
    return f"{parameters(initial)}."


def environment(setup: Setup) -> str:
    given = setup.environment
    named = {"G_RF (per year)": given.reference_growth} | {
        "Temperature" if name == "temperature" else f"The covariate '{name}'": driver
        for name, driver in given.drivers.items()
    }
    found = sentences(
        *(f"{name} {_series(driver, setup)}." for name, driver in named.items() if driver),
        given.recruit_mass and f"The mass of recruits varies by {noise(given.recruit_mass)}.",
        others(given, "reference_growth", "temperature", "covariates", "recruit_mass"),
    )
    return found or "No series drives growth."


def _yearly(driver: YearlyValues, setup: Setup) -> str:
    first = setup.start_year if driver.first_year is None else driver.first_year
    span = f"in year {first}" if len(driver.values) == 1 else f"year by year from year {first}"
    later = "" if driver.then is None else f", then {number(driver.then)}"
    return f"{'is' if len(driver.values) == 1 else 'takes'} {values(driver.values)} {span}{later}"


def _series(driver: series.Series, setup: Setup) -> str:
    if isinstance(driver, series.ConstantSeries):
        words = f"is {number(driver.value)} every year"
    elif isinstance(driver, series.Yearly):
        words = _yearly(driver, setup)
    elif isinstance(driver, series.Autoregressive):
        words = f"varies about {number(driver.mean)} ({_scatter(driver.sd, driver.rho)})"
        words += "" if driver.last is None else f", carrying on from {number(driver.last)}"
        words += f", and its mean wanders by {number(driver.wander)} a year" if driver.wander else ""
        words += drawn(driver)
    elif isinstance(driver, series.Trend):
        scatter = f" ({_scatter(driver.sd, driver.rho)})" if driver.sd else ""
        words = f"starts at {number(driver.start)} and changes by {number(driver.slope)} a year{scatter}"
    elif isinstance(driver, series.ResampledSeries):
        blocks = f", in blocks of {driver.block} years" if driver.block > 1 else ""
        words = f"is drawn from {len(driver.values)} values with a mean of {number(driver.level)}{blocks}"
    else:
        words = f"follows {parameters(driver, 'spells')}"
    spells = [
        f"by {number(spell.change)} for {counted(spell.years, 'year')} from year {spell.first_year}"
        for spell in driver.spells
        if spell.years and spell.change
    ]
    return f"{words}, and is shifted {listing(spells)}" if spells else words


def _scatter(sd: float, rho: float) -> str:
    return f"AR(1), marginal sd {number(sd)}, autocorrelation {number(rho)}"
