"""A harvest rule, in plain words."""

from fishsim.management import rules
from fishsim.parameters.result_units import Unit
from fishsim.report.common.wording import counted, parameters, percent, sentences, values
from fishsim.simulation.setup import Setup
from fishsim.text import number


def management(setup: Setup) -> str:
    rule, unit = setup.management, setup.unit("biomass")
    limit = ""
    if rule.max_change is not None:
        lifted = f" unless the SSB seen is below {unit.text(rule.max_change_above)}"
        limit = (
            f"The quota changes by at most {percent(rule.max_change)} "
            f"{'a year' if rule._interval == 1 else 'at a time'}"
            f"{lifted if rule.max_change_above else ''}."
        )
    by_quota = rule.built_in() and getattr(rule, "control", "") == "quota"
    forecast = "The quota is the catch that this F is forecast to take." if by_quota else ""
    return sentences(
        _rule(rule, setup),
        forecast,
        limit,
        f"Each advice holds for {rule._interval} years." if rule._interval > 1 else "",
        "A quota counts the landings alone." if rule.quota_on == "landings" else "",
    )


def _rule(rule: rules.Rule, setup: Setup) -> str:
    unit = setup.unit("biomass")
    # A user's subclass of one of fishsim's rules may do anything, so it gets the general words.
    match rule if rule.built_in() else None:
        case rules.ConstantF(f=f):
            return f"Constant F of {number(setup.stock.initial.f if isinstance(f, str) else f)} per year."
        case rules.FSchedule(f=schedule):
            return f"F per year follows a schedule: {values(schedule)}."
        case rules.ConstantCatch(catch=str()):
            return "Constant catch, equal to that of the year before the start."
        case rules.ConstantCatch(catch=catch):
            return f"Constant catch of {unit.text(catch)} a year."
        case rules.CatchSchedule(catch=schedule):
            return f"The catch follows a schedule: {values([*map(unit.of, schedule)])} {unit.name}."
        case rules.HarvestRate(rate=rate, of=base):
            return f"The quota is {percent(rate)} of the {'SSB' if base == 'ssb' else base} seen."
        case rules.HockeyStick() as stick:
            return f"Hockey stick: {_slope(stick, unit)}."
        case rules.GrowthAware(persistence=lasting, response=response) as aware:
            return sentences(
                f"Growth-aware: {_slope(aware, unit)}. The quota is forecast from the latest masses and G_RF "
                f"seen, with {percent(lasting)} of its departure from the mean expected to last.",
                f"F is also multiplied by 1 + {number(response)} × that departure." if response else "",
            )
        case rules.IndexTrend(recent=recent, earlier=earlier, gain=gain, multiplier=multiplier):
            return (
                f"The last quota is multiplied by the mean {_index(setup)} in the last "
                f"{counted(recent, 'year')} over that in the {earlier} before"
                f"{f', to the power {number(gain)}' if gain != 1 else ''}"
                f"{f', and by {number(multiplier)}' if multiplier != 1 else ''}."
            )
        case rules.FortyTen() as ramp:
            whole = f"of {unit.text(ramp.unfished_ssb)}" if ramp.unfished_ssb else "under mean growth"
            return (
                f"The quota is the catch forecast at an F of {number(ramp.f)} per year, times a buffer of "
                f"{number(float(ramp.buffer), 3)} (P* {number(ramp.p_star)}, sigma "
                f"{number(ramp.sigma)}). It is cut while the SSB seen is below {percent(ramp.upper)} of the "
                f"unfished SSB {whole}, to zero at {percent(ramp.lower)}."
            )
        case rules.Escapement(f=cap, b_escapement=left, max_catch=most):
            return (
                f"Escapement: the quota is forecast to leave an SSB of {unit.text(left)} at each spawning "
                f"that follows the year's fishing, at an F of at most {number(cap)} per year"
                f"{'' if most is None else f', and is at most {unit.text(most)}'}."
            )
        case rules.Rb() | rules.Rfb() | rules.Chr() as guarded:
            return _data_limited(guarded._for_stock(setup.stock.growth, float), setup)
    given = parameters(rule, *rules.Rule.model_fields)
    return f"The rule {type(rule).__name__}{f', with {given}' if given else ''}."


def _slope(rule: rules.HockeyStick | rules.GrowthAware, unit: Unit) -> str:
    words = f"F is {number(rule.f)} per year"
    if rule.b_trigger:
        words += f", and falls in proportion to the SSB seen below {unit.text(rule.b_trigger)}"
    if rule.b_lim:
        words += f"; it is cut, to zero if need be, to leave an SSB of {unit.text(rule.b_lim)} a year on"
    return f"{words}; fishing stops below {unit.text(rule.b_close)}" if rule.b_close else words


def _index(setup: Setup) -> str:
    return "survey index" if setup.observation.survey else "biomass seen"


def _data_limited(rule: rules.Rb | rules.Rfb | rules.Chr, setup: Setup) -> str:
    index = _index(setup)
    if isinstance(rule, rules.Chr):
        now = index if rule.recent == 1 else f"mean {index} of the last {rule.recent} years"
        aim = f"the {now} × {_target_rate(rule)}"
    else:
        f = " × the mean length of the catch over the reference length" * isinstance(rule, rules.Rfb)
        aim = (
            f"the last one × the mean {index} in the last {counted(rule.recent, 'year')} over that in the "
            f"{rule.earlier} before{f}"
        )
    trigger = f"{number(rule.trigger_factor)} × its lowest value when the rule takes over"
    if rule.trigger is not None:
        trigger = setup.unit("biomass").text(rule.trigger)
    return sentences(
        f"ICES's {rule.rule} rule: the quota is {aim} × {number(rule.multiplier or 0)}.",
        f"It falls in proportion to the {index} below {trigger}.",
        rule.stability
        and f"Above that it may rise by {percent(rule.max_rise)} or fall by {percent(rule.max_cut)} at most.",
        not isinstance(rule, rules.Rb) and rule._reads_lengths and _lengths(rule, setup.unit("length")),
    )


def _target_rate(rule: rules.Chr) -> str:
    if rule.rate is not None:
        return f"a harvest rate of {number(rule.rate)}"
    if rule.rate_years:
        return f"the mean harvest rate of {rule.rate_years[0]} to {rule.rate_years[1]}"
    return "the mean harvest rate of the earlier years whose mean length was above the reference length"


def _lengths(rule: rules.Rfb | rules.Chr, unit: Unit) -> str:
    l_c = unit.text(rule.l_c) if rule.l_c else "found from the last five years sampled before it takes over"
    reference = (
        unit.text(rule.reference_length)
        if rule.reference_length
        else f"that at F = M, for a fixed L_inf of {unit.text(rule.l_inf or 0)} and an "
        f"M / K of {number(rule.m_over_k)}"
    )
    return f"Mean length is taken from Lc up, which is {l_c}. The reference length is {reference}."
