"""What a scenario assumes, as pictures: a fish's life, the stock-recruit curve and the harvest rules."""

from collections.abc import Iterator, Sequence
from itertools import cycle
from types import SimpleNamespace
from typing import Any, NamedTuple, Protocol

import numpy as np
from matplotlib.figure import Figure

from fishsim.analysis.study import Case
from fishsim.arrays import Array
from fishsim.biology.recruitment import StockRecruitCurve, YearlyRecruits
from fishsim.management.rules import (
    ConstantCatch,
    ConstantF,
    GrowthAware,
    HarvestRate,
    HockeyStick,
    IndexTrend,
    Rule,
)
from fishsim.parameters.by_year import FOREVER
from fishsim.report.assumed.stock_words import size_unit
from fishsim.report.common import drawing
from fishsim.report.common.page import Section
from fishsim.report.common.style import COLOURS, styled
from fishsim.report.common.wording import mass_unit, sentences, shortened
from fishsim.simulation.agents.stand_in import own_mortality
from fishsim.simulation.population.kinds import Kind
from fishsim.simulation.setup import Setup
from fishsim.simulation.start.equilibrium import steepness_anchor
from fishsim.simulation.start.merge_age import rates_of

_POINTS, _WIDTH = 161, 1.8
_COLOURS = [*COLOURS, "#882255", "#332288", "#999933", "#44AA99"]


class Named(Protocol):
    @property
    def label(self) -> str: ...
    @property
    def colour(self) -> str: ...
    @property
    def case(self) -> Case: ...


class Line(NamedTuple):
    axes: tuple[str, str]
    """The labels of the panel that it belongs in."""
    what: str
    whose: Named
    x: Array
    y: Array
    dots: bool = False
    width: float = _WIDTH


def pictures(shown: Sequence[Named], recruits: bool = True, rules: Sequence[Line] = ()) -> Iterator[Section]:
    unit = mass_unit(
        max(np.max(_ages_and_masses(kind)[1]) for one in shown for kind in _first(one).stock.sex_kinds()),
        shown[0].case.setup,
    )
    note = "A fish on the mean growth curve, before any effect of its environment."
    figure = _figure([line for one in shown for line in _life(one, *unit)], len(shown), stacked=True)
    yield Section("Assumed growth, maturity and selectivity", note, figure=figure, name="life")
    if recruits and (lines := [line for one in shown for line in _recruits(one)]):
        note = "A curve is before noise and any effect of the environment. Any dots are data."
        yield Section("Assumed recruitment", note, figure=_figure(lines, len(shown)), name="recruitment")
    if len({line.y.tobytes() for line in rules}) > 1 or any(np.ptp(line.y) for line in rules):
        note = sentences(
            "Lines leave out any limit on yearly change, and any cut that rests on a forecast.",
            any(line.dots for line in rules)
            and "Dots are quotas from the run, where no line can show a rule.",
        )
        yield Section("Harvest rules", note, figure=_figure(rules, len(shown)), name="rules")


def _first(one: Named) -> Setup:
    setup = one.case.setup
    return setup.in_year(FOREVER if one.case.analysis.long_run else setup.start_year)


def _ages_and_masses(kind: Kind) -> tuple[Array, Array]:
    """Follow a fish to the last age, or until natural deaths alone have left one in a hundred."""
    last = kind.lifespan.months / 12 if kind.lifespan else kind.max_age + 1
    first = kind.pulse.first_age + (kind.pulse.offset + kind.pulse.month) / 12
    ages = np.linspace(first, min(last, first + 4.6 / max(min(kind.natural_mortality), 1e-3)) - 1e-6, _POINTS)
    return ages, np.maximum(kind.growth.mass_at(ages), 0.0)


def _by_age(setup: Setup, kind: Kind) -> tuple[Array, dict[str, Array]]:
    """Return ages, and at each the mass in kg and the per cent that are mature, selected and kept."""
    ages, masses = _ages_and_masses(kind)
    ogives = {"mature": kind.maturity}
    for name, gear in setup.fishery.gears().items():
        fleet = f" by {shortened(name, 24)}" * bool(setup.fishery.fleets)
        ogives[f"selected{fleet}"] = gear.selectivity
        if gear.retention:
            ogives[f"kept if caught{fleet}"] = gear.retention
    first = np.maximum(kind.growth.mass_at(np.floor(ages)), 0.0)
    fish = list(zip(ages, masses[:, None], masses[:, None], first[:, None], strict=True))
    return ages, {"mass": masses} | {
        name: 100 * np.hstack([ogive.for_fish(kind, *one) if ogive else 1.0 for one in fish])
        for name, ogive in ogives.items()
    }


def _life(one: Named, unit: str, factor: float) -> Iterator[Line]:
    """Yield the curves of the first and the last year. One is named by sex or year only if those differ."""
    given = one.case.setup
    ends = [given.span[0], given.span[-1]] if given.changes() else [given.start_year]
    age, found = size_unit(given, "age"), dict[str, dict[tuple[str | None, int], Line]]()
    for year in [FOREVER] if one.case.analysis.long_run else ends:
        setup = given.in_year(year)
        for kind in setup.stock.sex_kinds():
            ages, curves = _by_age(setup, kind)
            curves["mass"] = factor * setup.unit("mass").of(curves["mass"])
            for name, y in curves.items():
                axes = f"Age ({age.name})", f"Mass ({unit})" if name == "mass" else "Share of fish (%)"
                width = 4.0 if name == "mature" else _WIDTH  # So that it shows from under the gear's line.
                found.setdefault(name, {})[kind.sex, year] = Line(
                    axes, name, one, age.of(ages), y, width=width
                )
    for name, lines in found.items():
        named = {}
        for (sex, year), line in lines.items():
            others = [key for key, other in lines.items() if not np.array_equal(other.y, line.y)]
            by_sex, by_year = any(key[1] == year for key in others), any(key[0] == sex for key in others)
            named[name + f", {sex}s" * by_sex + f", year {year}" * by_year] = line
        yield from (line._replace(what=what) for what, line in named.items())


def _recruits(one: Named) -> Iterator[Line]:
    setup, history = one.case.setup, one.case.history
    part, unit, pulses = setup.stock.recruitment, setup.unit("biomass"), setup.stock.pulses()
    axes, pairs = (f"SSB ({unit.name})", f"Recruits ({setup.number_unit})"), np.zeros((2, 0))
    if isinstance(part, StockRecruitCurve) and part.fit:
        pairs = np.array([unit.of(np.array(part.fit.ssb)), part.fit.recruits])
    elif history and history.ssb and history.recruits:
        later = history.recruits[pulses[0].lag :]
        pairs = np.array([history.ssb[: len(later)], later], float)
    if (pairs := pairs[:, np.isfinite(pairs).all(axis=0)]).size:
        yield Line(axes, "data", one, pairs[0], pairs[1], dots=True)
    if isinstance(part, YearlyRecruits) or not (pairs.size or part.follows_ssb):
        return
    anchors: Any = [0.0] * len(pulses)
    if part.unfished_recruits:
        anchors = steepness_anchor(rates_of(setup, own_mortality(one.case.agents.get("cohort"))), 1)

    def curve(ssb: Array) -> Array:
        return 0 * ssb + sum(
            pulse.share * part.expected(ssb, anchor) for pulse, anchor in zip(pulses, anchors, strict=True)
        )

    wide = unit.size * np.geomspace(1e-9, 1e18, 541)
    unfished = (part.unfished_recruits or 0) * np.max(anchors)
    reach = 1.2 * unit.size * pairs[0].max(initial=0.0) or unfished
    ssb = np.linspace(0, reach or 8 * wide[np.argmax(curve(wide) >= curve(wide).max() / 2)], _POINTS)
    yield Line(axes, "curve", one, unit.of(ssb), curve(ssb))


def rule_line(rule: Rule, one: Named, highest: float, what: str = "") -> Line | None:
    """Ask a rule for its advice at each SSB up to `highest`, if that alone decides it, or at each trend."""
    setup, unit = one.case.setup, one.case.setup.unit("biomass")
    x = np.linspace(0, np.fmax(unit.size * highest, 1.3 * getattr(rule, "b_trigger", 0)), _POINTS)
    seen: Any = SimpleNamespace(ssb=x, biomass=x, initial_f=setup.stock.initial.f)
    size = f"{'Biomass' if getattr(rule, 'of', '') == 'biomass' else 'SSB'} seen ({unit.name})"
    match rule if rule.built_in() else None:
        case ConstantF() as constant:
            label, y = "Target F (per year)", constant.target_f(seen)
        case HockeyStick() | GrowthAware() as sloped:
            label, y = "Target F (per year)", sloped._on_slope(seen)
        case HarvestRate() | ConstantCatch(catch=float()):
            label, y = f"Quota ({unit.name} per year)", unit.of(rule.advise(seen).catch)
        case IndexTrend(recent=recent, earlier=earlier):
            trend = np.linspace(0.5, 1.5, _POINTS)
            seen = SimpleNamespace(index=[np.ones(_POINTS)] * earlier + [trend] * recent, last_quota=100.0)
            axes = "Recent index (% of earlier)", "Quota (% of the last)"
            return Line(axes, what, one, 100 * trend, np.asarray(rule.advise(seen).catch))
        case _:
            return None
    return Line((size, label), what, one, unit.of(x), y + 0 * x)


def _upright(x: Array, y: Array) -> Array:
    """Return x with both ends of each jump in y at its middle, so that a knife edge does not slant."""
    rise, moved = np.abs(np.diff(y, prepend=y[0], append=y[-1])), x.copy()
    jumps = np.flatnonzero(rise[1:-1] > 100 * np.maximum(rise[:-2], rise[2:]))
    moved[jumps] = moved[jumps + 1] = (x[jumps] + x[jumps + 1]) / 2
    return moved


@styled
def _figure(lines: Sequence[Line], cases: int, stacked: bool = False) -> Figure:
    """Draw once what several cases share, and name the cases unless all do."""
    alike: dict[tuple[Any, ...], list[Line]] = {}
    for line in lines:
        alike.setdefault((line.axes, line.what, line.x.tobytes(), line.y.tobytes()), []).append(line)
    panels = list(dict.fromkeys(line.axes for line in lines))
    figure, grid = drawing.panels(len(panels), 1 if stacked else 2, 1.9 if stacked else 2.8, sharex=stacked)
    keys, drawn = [], dict[tuple[tuple[str, str], float], list[tuple[Array, Array, str]]]()
    for (line, *twins), colour in zip(alike.values(), cycle(_COLOURS)):
        whose = line.whose.label + f" and {len(twins)} more" * bool(twins) if len(twins) + 1 < cases else ""
        colour = colour if line.what else line.whose.colour
        label = ": ".join(filter(None, [line.what, whose])) or "all cases"
        if line.dots:
            grid[panels.index(line.axes)].plot(line.x, line.y, "o", color=colour, ms=3.5)
            keys.append(drawing.mark_key(label, "o", color=colour, ms=3.5))
        else:
            drawn.setdefault((line.axes, line.width), []).append((_upright(line.x, line.y), line.y, colour))
            keys.append(drawing.line_key(label, color=colour))
    for panel, width in sorted(drawn, key=lambda key: -key[1]):
        drawing.overlay(grid[panels.index(panel)], drawn[panel, width], width)
    for axes, (x, y) in zip(grid, panels, strict=True):
        axes.set(xlabel=x * (not stacked or axes is grid[-1]), ylabel=y)
        axes.locator_params("x", nbins=8 if stacked else 4)
        drawing.from_zero(axes)
    drawing.legend(figure, keys if len(keys) > 1 else [])
    figure.align_ylabels()
    return figure
