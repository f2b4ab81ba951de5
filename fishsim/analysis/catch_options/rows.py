"""The rows of the table, each worked out to an F or a catch."""

import math
from dataclasses import dataclass

import numpy as np

from fishsim.analysis.catch_options.future import Future
from fishsim.analysis.catch_options.kind import CatchOptions, Option
from fishsim.analysis.catch_options.points import Points
from fishsim.arrays import Array, ratio
from fishsim.errors import FishsimError
from fishsim.text import number

RULE = "advice rule"
_CHANGE = 0.15


@dataclass
class Row:
    f: float
    catch: float | None = None
    """Where the row is a catch. `f` is then the one that takes it."""
    reached: bool = True
    note: str = ""


def _missed(nearest_f: float, why: str) -> Row:
    return Row(nearest_f, reached=False, note=f"It cannot be reached: {why}")


def rows(future: Future, points: Points, status_quo: float, last_catch: float) -> dict[str, Row]:
    """Return the usual rows and then the user's. One of those that has a usual name takes its place."""
    analysis, option = future.case.analysis, Option.model_construct
    assert isinstance(analysis, CatchOptions)
    fs = {"Fmsy": points.f_msy, "Fmsy lower": points.f_msy_lower, "Fmsy upper": points.f_msy_upper}
    options = {name: option(f=f) for name, f in fs.items() if not math.isnan(f)}
    options |= {"zero catch": option(f=0.0), "status quo F": option(f=status_quo)}
    for change, words in ((0, ""), (-_CHANGE, " -15 %"), (_CHANGE, " +15 %")):
        options[f"last year's catch{words}"] = option(catch=(1 + change) * last_catch)
    levels = {"SSB at Blim": points.b_lim, "SSB at the trigger": points.b_trigger}
    options |= {name: option(ssb=ssb) for name, ssb in levels.items() if ssb} | analysis.options

    found = _for_f(future, options, status_quo) | _for_ssb(future, options) | _for_catch(future, options)
    return _by_the_rule(future, points, analysis.rule_decimals) | {name: found[name] for name in options}


def _for_f(future: Future, options: dict[str, Option], status_quo: float) -> dict[str, Row]:
    max_f, found = future.case.setup.fishery.max_f, {}
    for name, option in options.items():
        f = option.f if option.multiplier is None else option.multiplier * status_quo
        if f is not None and option.chance is None:
            why = f"an F of {number(f, 3)} is above max_f."
            found[name] = Row(f) if f <= max_f else _missed(max_f, why)
    return found


def _f_that_leaves(future: Future, ssb: Array) -> Array:
    return future.f_where(lambda years, _: years["ssb"][future.row + 1] / ssb - 1, len(ssb))


def _for_ssb(future: Future, options: dict[str, Option]) -> dict[str, Row]:
    levels = {name: option.ssb for name, option in options.items() if option.ssb}
    solved = _f_that_leaves(future, np.array([*levels.values()])) if levels else np.zeros(0)
    setup, found = future.case.setup, {}
    for (name, level), f in zip(levels.items(), solved, strict=True):
        aim = f"{setup.unit('biomass').text(level)} in {future.year + 1}"
        if f == 0:
            found[name] = _missed(0.0, f"SSB stays below {aim} even with no catch.")
        elif f > setup.fishery.max_f:
            found[name] = _missed(setup.fishery.max_f, f"SSB stays above {aim} even at max_f.")
        else:
            found[name] = Row(f)
    return found


def _for_catch(future: Future, options: dict[str, Option]) -> dict[str, Row]:
    catches = {name: option.catch for name, option in options.items() if option.catch is not None}
    catches |= _at_chances(future, options)
    years, found = future.central([(0.0, catch) for catch in catches.values()]) if catches else {}, {}
    for index, (name, catch) in enumerate(catches.items()):
        f, short = years["f"][future.row, index], years["shortfall"][future.row, index]
        why = f"{future.case.setup.unit('biomass').text(catch)} is more than max_f takes."
        found[name] = _missed(f, why) if short else Row(f, catch)
    return found


def _at_chances(future: Future, options: dict[str, Option]) -> dict[str, float]:
    """A catch exceeds an F in just those replicates in which that F takes less. So it is their quantile."""
    asked = {name: (one.f, one.chance) for name, one in options.items() if one.f is not None and one.chance}
    if not asked:
        return {}
    if not future.case.setup.is_uncertain:
        cause = "A chance of exceeding an F needs errors, and nothing in the scenario is random."
        mend = "Give stock.initial.sd or stock.initial.draws."
        raise FishsimError(cause, mend, key=("analysis", "options", next(iter(asked))))
    table = future.uncertain({repr(f): (f, None) for f, _ in asked.values()}, {"replicates"}).tables[
        "replicates"
    ]
    catches = table[table["year"] == future.year].groupby("case")["catch"]
    return {name: catches.get_group(repr(f)).quantile(chance) for name, (f, chance) in asked.items()}


def _by_the_rule(future: Future, points: Points, decimals: int | None) -> dict[str, Row]:
    """ICES's rule. Where F comes before spawning, it is found together with the SSB that it depends on."""
    targets = {RULE: points.f_msy, f"{RULE} at Fmsy lower": points.f_msy_lower}
    targets = {name: f for name, f in targets.items() if not math.isnan(f)}
    full = np.array([*targets.values()])

    def excess(years: dict[str, Array], f: Array) -> Array:
        return full * np.minimum(ratio(years["ssb"][future.row], points.b_trigger, 1.0), 1.0) - f

    at_most = _f_that_leaves(future, np.array([points.b_lim]))[0] if points.b_lim else math.inf
    found = {}
    for (name, target), f in zip(targets.items(), future.f_where(excess, len(full)), strict=True):
        if f < target * (1 - 1e-9):
            row = Row(
                round(f, decimals) if decimals else f, note="F is lowered, as SSB is below the trigger."
            )
        else:
            row = Row(target)
        if at_most < row.f:
            why = f"F is lowered to leave SSB at Blim in {future.year + 1}."
            row = Row(
                at_most,
                note=why if at_most else f"Even with no catch, SSB is below Blim in {future.year + 1}.",
            )
        if name == RULE or row.note:  # Otherwise it would repeat the row of its target.
            found[name] = row
    return found
