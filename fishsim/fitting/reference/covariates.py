"""Yearly covariates of growth: which columns they are, the sets of them to compare, and their effects.

An effect is measured from its covariate's mean. So ages that it does not reach grow as under mean conditions,
and no fit changes with a covariate's unit or origin, except that 1/B depends on the origin of B. The baseline
of 1/B is the harmonic mean. All models are compared on the same rows. A year without covariates leaves the
regression of G_RF; in Millar and Myers' models it drops every later mean of the year classes that it would
have affected.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from fishsim.arrays import Array
from fishsim.biology.effects import DENSITY
from fishsim.data.tables.series import CodedSource, read_yearly
from fishsim.errors import FishsimError
from fishsim.fitting.core.findings import FitFindings
from fishsim.fitting.core.growth_file import GrowthFile
from fishsim.fitting.core.least_squares import f_test
from fishsim.fitting.core.options import COVARIATES, Options, flag
from fishsim.fitting.core.samples import TooFewData
from fishsim.fitting.reference.yearly import AR1
from fishsim.text import listing, number

Terms = tuple[tuple[str, str], ...]
"""The name and the form of each effect in a model."""

CAUTION = "The link between covariates and growth is statistical. It does not show a cause."
_LONGEST_GAP = 2
_HEADERS = {
    DENSITY: (r"biomass|tsb|density", r"ssb|^b$|abundance"),
    "temperature": (r"temp|sst|sbt", r"^t$|deg"),
}


@dataclass(frozen=True)
class Covariates:
    table: pd.DataFrame
    """By effect, for the years that have them all. The index is the year in which an increment starts."""
    columns: dict[str, str]
    """The file's column for each effect."""
    forms: tuple[str, ...]
    """Those to try for density."""
    lag: int
    """1 if an increment takes the covariates of the year in which it ends."""

    def within(self, years: object) -> "Covariates":
        """Keep the years that a fit uses. They set the baselines and the ranges."""
        table = self.table[self.table.index.isin(years)]
        if len(table) < len(self.columns) + 2:
            cause = (
                f"Only {len(table)} year(s) of growth have all the covariates "
                f"({listing(self.columns.values())})."
            )
            raise TooFewData(cause, "Check that both files cover the same years, or use fewer covariates.")
        for name, values in table.items():
            if np.ptp(values) <= 1e-12 * values.abs().max():
                cause = f"Covariate '{self.columns[str(name)]}' is the same in every year of the fit."
                raise TooFewData(cause, "Leave it out.")
        if np.linalg.cond(np.atleast_2d(table.corr())) > 1e8:
            raise TooFewData("One covariate follows exactly from the others.", "Leave it out.")
        positive = DENSITY not in table or (table[DENSITY] > 0).all()
        if not positive and self.forms == ("inverse",):
            raise FishsimError(
                "--form inverse needs a biomass above zero in every year.", "Use --form linear."
            )
        return Covariates(table, self.columns, self.forms if positive else ("linear",), self.lag)

    def models(self) -> list[Terms]:
        """List each covariate alone, all but one, and all, with density in each of its forms."""
        names = list(self.columns)
        counts = sorted({1, len(names) - 1, len(names)} - {0})
        return [
            tuple((name, form if name == DENSITY else "linear") for name in chosen)
            for count in counts
            for chosen in combinations(names, count)
            for form in (self.forms if DENSITY in chosen else ("linear",))
        ]

    def regressor(self, name: str, form: str) -> Array:
        """Return x or 1/x, less its mean."""
        values = self.table[name].to_numpy() ** (-1.0 if form == "inverse" else 1.0)
        return values - values.mean()

    def effect(self, name: str, form: str, slope: object) -> dict[str, object]:
        """Return the block of an effect that averages zero over the years."""
        values = self.table[name]
        baseline = 1 / (1 / values).mean() if form == "inverse" else values.mean()
        block = {"slope": slope, "form": form, "baseline": float(baseline)}
        block["range"] = [float(values.min()), float(values.max())]
        youngest = re.search(r"(?<!\d)(\d\d?)[ _]?(plus|\+)", self.columns[name], re.IGNORECASE)
        return block | ({"from_age": int(youngest[1])} if name == DENSITY and youngest else {})

    def slope_unit(self, unit: str, name: str, form: str) -> str:
        return f"{unit} {'×' if form == 'inverse' else '/'} {self.columns[name]}"

    def drive(self, file: GrowthFile, terms: Terms, slopes: Mapping[str, float]) -> None:
        """Add the effects to a growth file, and the covariates but density to its environment."""
        file.growth["effects"] = {name: self.effect(name, form, slopes[name]) for name, form in terms}
        for name, _ in terms:
            process = AR1.of(self.table[name]).block()
            if name == DENSITY:
                file.comments.append(
                    f"The density slope, baseline and range are in the unit of the data's biomass "
                    f"('{self.columns[name]}'). The scenario's biomass must have that unit and count "
                    "the same ages."
                )
            elif name == "temperature":
                file.environment[name] = process
            else:
                file.environment.setdefault("covariates", {})[name] = process
        if "reference_growth" in file.environment:
            file.alternative = []  # The years themselves already hold the effects.
            file.comments.append("The environment's reference_growth is what the effects leave unexplained.")
        file.comments += [f"{self.timing} In a scenario, year y drives growth from 1 January of y.", CAUTION]

    @property
    def timing(self) -> str:
        return f"Growth from year y to y + 1 takes the covariates of year {'y + 1' if self.lag else 'y'}."

    def state(self, findings: FitFindings, terms: Terms) -> None:
        effects = {
            name: {"column": self.columns[name], **self.effect(name, form, None)} for name, form in terms
        }
        findings.details["covariates"] = {
            n: {k: v for k, v in e.items() if k != "slope"} for n, e in effects.items()
        }
        findings.details["covariate_year"] = "end" if self.lag else "start"
        findings.assumptions["Covariates"] = f"{self.timing} Effects are zero at their means. {CAUTION}"


def read_covariates(options: Options, findings: FitFindings, usual_year: str) -> Covariates | None:
    """Read the covariates that are named, or else find biomass and temperature by their headers."""
    if options.covariates is None:
        for name in COVARIATES:
            if getattr(options, name):
                raise FishsimError(f"{flag(name)} needs a file of covariates.", "Give it with --covariates.")
        return None
    given = options.covariates
    source, missing = given if isinstance(given, CodedSource) else (given, None)
    file = None if isinstance(source, pd.DataFrame) else str(source)
    named = {
        DENSITY: options.biomass,
        "temperature": options.temperature,
        **{c: c for c in options.covariate},
    }
    columns = {name: column for name, column in named.items() if column}
    read = read_yearly(source, list(columns.values()) or None, missing=missing)
    if read.index.name != "year":
        raise FishsimError("The covariates have no column of years.", "Add one headed 'year'.", file=file)
    findings.warnings += read.attrs["warnings"]
    columns = columns or _recognise(list(read.columns), findings, file)
    findings.notes.append(
        f"Covariates: {listing(f'{name} from {column!r}' for name, column in columns.items())}."
    )

    lag = int((options.covariate_year or usual_year) == "end")
    years = pd.RangeIndex(read.index.min(), read.index.max() + 1)
    table = pd.DataFrame(
        {name: _bridged(read[column].reindex(years), findings) for name, column in columns.items()}
    )
    forms = (options.form,) if options.form else ("linear", "inverse")
    found = Covariates(table.set_axis(years - lag).dropna(), columns, forms, lag)
    findings.notes.append(f"{found.timing} --covariate-year changes that.")
    return found


def _recognise(headers: list[str], findings: FitFindings, file: str | None) -> dict[str, str]:
    columns: dict[str, str] = {}
    for name, patterns in _HEADERS.items():
        fitting = [h for pattern in patterns for h in headers if re.search(pattern, h, re.IGNORECASE)]
        if free := [header for header in fitting if header not in columns.values()]:
            columns[name] = free[0]
    others = [header for header in headers if header not in columns.values()]
    if not columns and len(others) > 2:
        cause = f"None of the columns {listing(map(repr, others))} is plainly a biomass or a temperature."
        raise FishsimError(cause, "Choose with --biomass, --temperature or --covariate.", file=file)
    if columns and others:
        findings.notes.append(
            f"Not used as covariates: {listing(map(repr, others))}. Choose with --biomass, "
            "--temperature or --covariate."
        )
    return columns or {header: header for header in others}


def _bridged(series: pd.Series, findings: FitFindings) -> pd.Series:
    """Fill short gaps by straight lines. Longer ones stay."""
    missing = series.isna()
    length = missing.groupby((~missing).cumsum()).transform("sum")
    filled = series.interpolate(limit_area="inside").where(~missing | (length <= _LONGEST_GAP))
    if len(years := series.index[missing & filled.notna()]):
        findings.notes.append(f"'{series.name}' was interpolated in {listing(years)}.")
    return filled


def label(terms: Terms) -> str:
    return " + ".join(f"1/{name}" if form == "inverse" else name for name, form in terms) or "none"


def against_plain(rss: float, dof: int, plain_rss: float, plain_dof: int) -> dict[str, float]:
    """Return the columns that compare a model with the one that has no covariates."""
    f, p = f_test(plain_rss, plain_dof, rss, dof)
    explained = 1 - rss / plain_rss if dof < plain_dof and plain_rss > 0 else np.nan
    return {"rss": rss, "dof": dof, "f": f, "p": p, "explained": explained}


def effect_finding(name: str, form: str, slope: float, clear: bool) -> str:
    direction = "faster" if (slope > 0) == (form == "linear") else "slower"
    what = "biomass" if name == DENSITY else name
    return f"Growth is {direction} at higher {what}" if clear else f"There is no clear effect of {what}"


def judge_terms(findings: FitFindings, terms: Terms, sums: Mapping[Terms, tuple[float, int]]) -> pd.DataFrame:
    """Test each effect in the presence of the others, given every model's RSS and degrees of freedom."""
    rows = []
    for term in terms:
        f, p = f_test(*sums[tuple(other for other in terms if other != term)], *sums[terms])
        rows.append((label((term,)), f, p))
        verdict = effect_finding(*term, findings.row(f"{term[0]}_slope")["estimate"], p < 0.05)
        findings.summary.append(f"{verdict} (F = {number(f, 3)}, p = {number(p, 2)}).")
    return pd.DataFrame(rows, columns=["effect", "f", "p"])
