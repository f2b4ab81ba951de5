"""One regression for each group, such as each sex, and tests of which parameters differ between them."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pandas as pd

from fishsim.arrays import Array, Value
from fishsim.errors import FishsimError, suggest
from fishsim.fitting.core.findings import FitFindings, of_group, renamed, stack
from fishsim.fitting.core.intervals import band, estimates
from fishsim.fitting.core.joint import joined
from fishsim.fitting.core.least_squares import Derived, Observations, Problem, Solution, Values, f_test
from fishsim.fitting.core.options import Options
from fishsim.fitting.core.samples import fit_each
from fishsim.fitting.core.strata import Strata
from fishsim.text import listing, number

_ERRORS = {
    "additive": "Independent and normal, with one variance for all sizes.",
    "lognormal": "Independent and lognormal. The fit is the median; RSS and AICc are on the log scale.",
}
_INTERVALS = {
    "profile": "95 %, from the profile of the sum of squares.",
    "bootstrap": "95 %, percentiles of {resamples} fits to resampled {what}.",
    "wald": "95 %, the estimate plus and minus Student's t times its standard error.",
}


@dataclass(frozen=True)
class Member:
    """The rows of one group, or all rows, as one set of a solution's observations."""

    group: str | None
    rows: pd.DataFrame
    solution: Solution
    position: int = 0

    @property
    def observations(self) -> Observations:
        return self.solution.problem.observations[self.position]

    @property
    def values(self) -> dict[str, float]:
        return dict(self.observations.own(self.solution.values))  # type: ignore[arg-type]

    @property
    def errors(self) -> Array:
        return self.solution.errors[self.position]

    def residuals(self, **columns: object) -> pd.DataFrame:
        """Return `columns` beside the observed and fitted values. A lognormal residual is a log ratio."""
        scale = np.exp if self.observations.log else np.asarray
        values = {"observed": scale(self.observations.y), "fitted": scale(self.observations.y - self.errors)}
        given = {name: np.asarray(column) for name, column in columns.items()}
        return pd.DataFrame({**given, **values, "residual": self.errors, "weight": self.observations.weights})

    def line(self, name: str, x: Array, of: Callable[[Values, Array], Value] | None = None) -> pd.DataFrame:
        """Return the model's values at `x`, with their intervals."""
        predict = of or self.observations.predict
        fitted, lower, upper = band(self.solution, lambda values: predict(self.observations.own(values), x))
        return pd.DataFrame({name: x, "fitted": fitted, "lower": lower, "upper": upper})

    def line_across(self, name: str, points: int) -> pd.DataFrame:
        return self.line(name, np.linspace(self.rows[name].min(), self.rows[name].max(), points))


def gathered(members: list[Member], table: Callable[[Member], pd.DataFrame]) -> pd.DataFrame:
    return stack({member.group: table(member) for member in members})


def regress(
    findings: FitFindings, rows: pd.DataFrame, solve: Callable[[pd.DataFrame], Solution], options: Options
) -> tuple[Member, list[Member]]:
    """Put the estimates into `findings`. Return the fit to all rows, and the fits to be shown."""

    def table(solution: Solution) -> pd.DataFrame:
        return estimates(solution, options.intervals, options.resamples, options.seed)

    def solved(part: pd.DataFrame) -> Solution:
        return solve(part).sampled_by(Strata.of(part))

    findings.details |= {"error": options.error, "intervals": options.intervals}
    findings.assumptions["Errors"] = _ERRORS[options.error]
    findings.assumptions["Intervals"] = _INTERVALS[options.intervals].format(
        resamples=options.resamples, what="fish" if "stratum" in rows else "residuals"
    )
    if "group" not in rows:
        if options.share:
            raise FishsimError("--share needs groups.", "Name their column with --by.")
        pooled = Member(None, rows, solved(rows))
        findings.take(pooled.solution, table(pooled.solution))
        return pooled, [pooled]

    members = list(fit_each(rows, lambda group, part: Member(group, part, solved(part)), findings).values())
    kept = pd.concat([member.rows for member in members])
    pooled = Member(None, kept, solved(kept))
    names = [parameter.name for parameter in pooled.solution.problem.free]
    for name in options.share:
        if name not in names:
            raise FishsimError(f"--share: '{name}' is not estimated in this fit.", suggest(name, names))
    joint = _joint(members, pooled, [name for name in names if name not in options.share])
    if options.share:
        findings.take(joint, table(joint))
        shown = [replace(member, solution=joint, position=i) for i, member in enumerate(members)]
    else:
        findings.take(joint, pd.concat([renamed(table(member.solution), member.group) for member in members]))
        shown = members
    findings.groups = {str(member.group): len(member.errors) for member in members}
    if len(members) > 1 and names:
        _compare(findings, members, pooled, names)
    return pooled, shown


def _joint(members: list[Member], pooled: Member, separate: Collection[str]) -> Solution:
    """Fit all groups at once, each with its own value of the `separate` parameters."""
    base = pooled.solution.problem
    common, parts = [parameter for parameter in base.parameters if parameter.name not in separate], []
    for member in members:
        names, alone = {name: of_group(name, member.group) for name in separate}, member.solution.problem
        observed = replace(member.observations, names=names)
        parameters = [replace(p, name=names[p.name]) for p in alone.parameters if p.name in separate]
        derived = [_derived_for_group(observed, item, member.group) for item in alone.derived]
        parts.append(Problem([observed], common + parameters, base.fixed, derived))

    def start(source: Callable[[Member], Mapping[str, float]], shared: Member) -> dict[str, float]:
        own = {of_group(name, m.group): source(m)[name] for m in members for name in separate}
        return {**shared.values, **own}

    largest = max(members, key=lambda member: len(member.rows))
    starts = [start(lambda _: pooled.values, pooled), start(lambda member: member.values, largest)]
    return joined(parts).solve(starts)


def _derived_for_group(observed: Observations, item: Derived, group: str | None) -> Derived:
    return replace(item, name=of_group(item.name, group), of=lambda values: item.of(observed.own(values)))


def _compare(findings: FitFindings, members: list[Member], pooled: Member, names: list[str]) -> None:
    """Test none, each one, all but one, and all of the parameters as differing (Kimura 1980)."""
    counts = sorted({0, 1, len(names) - 1, len(names)})
    fits = {
        chosen: _joint(members, pooled, chosen) for count in counts for chosen in combinations(names, count)
    }
    common, apart = fits[()], fits[tuple(names)]
    rows = [
        (
            ", ".join(chosen) or "none",
            fit.rss,
            fit.dof,
            fit.aicc,
            *f_test(common.rss, common.dof, fit.rss, fit.dof, apart.design_effect),
            *f_test(fit.rss, fit.dof, apart.rss, apart.dof, apart.design_effect),
        )
        for chosen, fit in fits.items()
    ]
    tests = ["f_vs_none", "p_vs_none", "f_vs_all", "p_vs_all"]
    table = pd.DataFrame(rows, columns=["differ", "rss", "dof", "aicc", *tests])
    table.insert(4, "delta_aicc", table["aicc"] - table["aicc"].min())
    findings.tables["group_tests"] = table
    overall = table.iloc[-1]
    if table["aicc"].notna().all():
        best = list(fits)[table["aicc"].argmin()]
        verdict = "differ" if overall["p_vs_none"] < 0.05 else "do not differ significantly"
        choice = f"lets {listing(best)} differ" if best else "has one set of parameters for all"
        test = f"F = {number(overall['f_vs_none'], 3)}, p = {number(overall['p_vs_none'], 2)}"
        findings.summary.append(f"The groups {verdict} ({test}). The model with the lowest AICc {choice}.")
