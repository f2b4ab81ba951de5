"""The stock-recruit curve of an assessment, and the Blim that its pairs suggest."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from fishsim.arrays import Array, ratio
from fishsim.biology.recruitment import BevertonHolt, CurveFit, Ricker, Segmented, StockRecruitCurve
from fishsim.conditioning.choices import Question, read_biomass, read_option, read_span
from fishsim.conditioning.curve_errors import WIDEST, curve_errors, independent
from fishsim.conditioning.draft import Draft
from fishsim.data.assessments.assessment import Assessment
from fishsim.errors import FishsimError
from fishsim.simulation.population.stock import SELF_BRED
from fishsim.text import listing, significant, spans

_CURVES: dict[str, type[StockRecruitCurve]] = {
    "segmented": Segmented,
    "beverton_holt": BevertonHolt,
    "ricker": Ricker,
}
_FEWEST_PAIRS = 8
_LATE_YEARS = 10
_LATE_SPAWNING = 0.6
"""Fish spawned after this share of the year, as autumn herring are, enter at age 0 in the next year."""
_USUAL_SD, _HIGH_SD, _MOST_SD = 0.5, 1.2, 3.0


@dataclass(frozen=True)
class History:
    """Recruits by the year in which they entered, beside the SSB that spawned them."""

    assessment: Assessment
    years: str | None = None

    @property
    def lag(self) -> int:
        """Recruits of age 0 come from the same year's SSB, unless it is counted late or they are mature."""
        stock = self.assessment
        if stock.ages[0]:
            return stock.ages[0]
        late = stock.m_before_spawning.iloc[-1].mean() > _LATE_SPAWNING
        return int(late or stock.maturity[0].max() >= SELF_BRED)

    @cached_property
    def recruits(self) -> pd.Series:
        """Unless years are given, they end before the last year of F, whose recruits were barely seen."""
        recruits, known = self.assessment.summary["recruits"], self.assessment.years
        if self.years is None:
            chosen = recruits.iloc[: max(len(known) - 1 - self.assessment.has_survivors, 1)]
        else:
            read = partial(read_span, known=known, what="years")
            chosen = recruits.loc[read_option("--recruitment-years", self.years, read)]
        if not chosen.any():
            cause = f"There are no fish of age {self.assessment.ages[0]} in {spans(chosen.index)}."
            mend = "Begin the table at the age of recruitment."
            raise FishsimError(cause, mend, file=self.assessment.sources["numbers"])
        return chosen[chosen > 0]

    @cached_property
    def pairs(self) -> pd.DataFrame:
        pairs = pd.DataFrame({"ssb": self.assessment.ssb().shift(self.lag), "recruits": self.recruits})
        return pairs[(pairs > 0).all(axis=1)]

    @cached_property
    def fits(self) -> dict[str, CurveFit]:
        """Each curve's fit; none if the pairs are too few."""
        ssb, recruits = self.pairs.to_numpy().T
        if len(ssb) < _FEWEST_PAIRS:
            return {}
        return {name: curve.fitted(ssb, recruits) for name, curve in _CURVES.items()}

    def blim_question(self, unit: str) -> Question[float]:
        ssb, fit = self.assessment.ssb(), self.fits.get("segmented")
        if fit and not fit.at_bound:
            value, reason = fit.b, "the breakpoint of segmented recruitment"
        else:
            value, reason = ssb[ssb > 0].min(), "the lowest SSB of the assessment"
        suggestion = f"{significant(value, 3):.12g} {unit}"
        return Question("Blim", "--blim", suggestion, reason, partial(read_biomass, unit=unit))


def put_recruitment(draft: Draft, history: History, model: str | None) -> float | None:
    """Write `model`; or else the curve of lowest AICc among those that the pairs determine.

    If the last years' recruits lie clearly to one side of it, return the curve's a that they would have.
    """
    if model == "constant" or not history.fits:
        put_constant(draft, history.recruits)
        if model != "constant":
            draft.warnings.append(
                f"A stock-recruit curve needs {_FEWEST_PAIRS} pairs and there are {len(history.pairs)}, so "
                "recruitment does not fall with SSB. That understates the risk of heavy fishing."
            )
        return None
    fits, years = history.fits, spans(history.pairs.index)
    determined = [name for name, fit in fits.items() if not fit.at_bound] or ["segmented"]
    model = model or min(determined, key=lambda name: fits[name].aicc)
    fit = fits[model]
    scores = listing(
        f"{name} {other.aicc:.1f}{' (b not determined)' * other.at_bound}" for name, other in fits.items()
    )
    residuals = np.log(
        history.pairs["recruits"] / (fit.a * _CURVES[model].shape(history.pairs["ssb"], fit.b))
    )
    last = residuals.iloc[-1] * fit.rho ** (history.assessment.years[-1] - residuals.index[-1])
    noise = _noise(fit.sd, fit.rho, len(residuals)) | {"last": round(float(np.clip(last, -10, 10)), 3)}
    errors = curve_errors(_CURVES[model], fit, *history.pairs.to_numpy().T)
    draft.put(
        "stock.recruitment",
        {"model": model, "a": fit.a, "b": fit.b, **errors, "lag": history.lag, "noise": noise},
        f"{_CURVES[model].__doc__} The median, fitted to the log recruits of {years}. AICc: {scores}. "
        "Each replicate draws its own curve, by the standard errors under se.",
    )
    draft.summary["Recruitment"] = f"{model}, fitted to {years}; sd {fit.sd:.2f}, rho {fit.rho:.2f}"
    if fit.at_bound:
        draft.warnings.append(
            f"The stock-recruit pairs do not determine where the {model} curve bends, so long-term yields "
            "and risks rest on that assumption. Try others with --recruitment."
        )
    return _check_residuals(draft, history.pairs.index, fit, residuals.to_numpy())


def put_constant(draft: Draft, recruits: pd.Series) -> None:
    logs, years = np.log(recruits), spans(recruits.index)
    measured = len(logs) > 2
    sd = logs.std() if measured else _USUAL_SD
    mean, deviations = np.exp(logs.mean()), (logs - logs.mean()).to_numpy()
    rho = float(ratio(deviations[1:] @ deviations[:-1], deviations @ deviations))
    se = {"recruits": significant(mean * min(sd / np.sqrt(independent(len(logs), rho)), WIDEST), 3)}
    draft.put(
        "stock.recruitment",
        {"model": "constant", "recruits": mean, "se": se, "noise": _noise(sd, 0.0, len(logs))},
        f"The geometric mean of {years}, whatever the SSB.{'' if measured else ' ASSUMED: its sd.'}",
    )
    draft.summary["Recruitment"] = f"constant, the geometric mean of {years}; sd {sd:.2f}"


def _noise(sd: float, rho: float, years: int) -> dict[str, Any]:
    """The error of the sd is that of a mean of squares, whose autocorrelation is rho squared."""
    sd, rho = round(min(sd, _MOST_SD), 3), round(float(np.clip(rho, -0.99, 0.99)), 3)
    return {"sd": sd, "rho": rho, "se": {"sd": round(sd / np.sqrt(2 * independent(years, rho**2)), 3)}}


def _check_residuals(draft: Draft, years: pd.Index, fit: CurveFit, residuals: Array) -> float | None:
    if fit.sd > _HIGH_SD:
        draft.warnings.append(
            f"Recruitment varies so much (sd of its log {fit.sd:.2f}) that rare year classes decide the mean "
            f"catch. The farthest from the curve is that of {years[np.abs(residuals).argmax()]}; if it is "
            "poorly estimated, leave it out with --recruitment-years."
        )
    late = residuals[-_LATE_YEARS:].mean()
    if len(residuals) < 2 * _LATE_YEARS or abs(late) < max(2 * fit.sd / np.sqrt(_LATE_YEARS), 0.1):
        return None
    draft.warnings.append(
        f"Recruitment in {spans(years[-_LATE_YEARS:])} was {100 * abs(np.expm1(late)):.0f} % "
        f"{'above' if late > 0 else 'below'} the fitted curve, to which all cases but 'recent recruitment' "
        "soon return. If the change will last, fit later years with --recruitment-years."
    )
    return fit.a * np.exp(late)
