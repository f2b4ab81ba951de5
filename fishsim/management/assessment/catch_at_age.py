"""A statistical catch-at-age model with separable F, as ASAP and its kin have it."""

from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from fishsim.arrays import Array, Value, ratio, total
from fishsim.management.assessment import likelihood as rows
from fishsim.management.assessment.estimator import Estimate, Estimator
from fishsim.management.assessment.likelihood import Layout, new_work
from fishsim.management.assessment.search import search
from fishsim.management.samples import Samples, sum_of_ages
from fishsim.parameters.quantities import Factor, Positive, Whole, at_age, at_most, check_ages, word_or

_Selectivity = Annotated[Any, word_or(Factor, "at_age", "logistic")]
_LEAST_SD = 0.01
"""No total, and no sample of ages, is trusted more than this. The model itself is no more exact."""
_LEAST_RATE = 1e-6
_LEAST_F = 0.05
"""The share of M that F must somewhere reach. A fit below it has run off towards an endless stock."""
_USUAL_F = 0.3
_RECRUIT_RHO = 0.5
"""The autocorrelation that the prior gives log recruits, so that a run of poor years is believed."""
# The sd's of the vague priors: on log F, on the step in log selectivity between ages, and on the log slope.
_F_SD, _STEP_SD, _SLOPE_SD = 10.0, 2.0, 1.5


@dataclass(frozen=True)
class _Fitted:
    """The parameters and their information by replicate, for data that begin with `first_year`."""

    first_year: int
    theta: Array
    information: Array


class CatchAtAge(Estimator):
    """A statistical catch-at-age model, fitted to the catch, the survey's numbers and the ages of both."""

    model: Literal["catch_at_age"] = "catch_at_age"
    selectivity: _Selectivity = Field(
        "at_age", description="The fishery's: estimated `at_age`, estimated as `logistic` in age, or a list."
    )
    survey_selectivity: _Selectivity | None = Field(
        None, description="The survey's, likewise. Default: whichever can take its true shape."
    )
    flat_from: Whole | None = Field(
        None, ge=0, description="Age from which an `at_age` selectivity is level. Default: none."
    )
    recruitment_sd: Annotated[Positive, at_most(3)] = Field(0.6, description="Prior sd of log recruits.")
    years: Whole = Field(60, ge=5, le=200, description="The most years of data that it uses.")

    def check(self, ages: range) -> None:
        super().check(ages)
        for name in ("selectivity", "survey_selectivity"):
            if isinstance(values := getattr(self, name), list):
                check_ages(values, ages, name)

    def estimate(self, data: Samples, last: Estimate | None = None) -> Estimate:
        """Each replicate starts from its last estimate if it has one, and afresh if that fails."""
        data = data.latest(self.years)
        layout, (by_age, totals) = self.layout(data), packed(data)
        replicates, _, years, ages = by_age.shape
        work = new_work(years, ages, len(layout.prior_mean))
        size, failed = len(layout.prior_mean), np.ones(replicates, dtype=bool)
        theta, information = np.zeros((replicates, size)), np.zeros((replicates, size, size))
        state = np.full((replicates, 2, years, ages), np.nan)

        def fit(starts: Array, chosen: np.ndarray, known: tuple[int, int]) -> None:
            starts = np.ascontiguousarray(starts)
            for one in np.flatnonzero(chosen):
                if search(starts[one], information[one], known, by_age[one], totals[one], layout, work):
                    theta[one], state[one], failed[one] = starts[one], work.state[:2], False

        if last is not None:
            known = _carry_over(last, data, information)
            fit(_continued(last, data, layout), ~np.asarray(last.failed), known)
        if failed.any():
            information[failed] = 0.0
            fit(_guessed(data, layout), failed.copy(), (0, 0))
        failed |= state[:, 1].max(axis=(1, 2)) < _LEAST_F * by_age[:, rows.NATURAL, -1, -1]
        numbers, f = np.moveaxis(state, 0, -1)
        f[-1] = np.where(np.isnan(data.catch[-1]), f[-2], f[-1])
        memory = _Fitted(data.years.start, theta, information)
        return Estimate(ssb=data.ssb(numbers, f), numbers=numbers, f=f, failed=failed, memory=memory)

    def layout(self, data: Samples) -> Layout:
        years, ages = len(data.years), len(data.ages)
        forms = (
            self.selectivity,
            self.survey_selectivity or ([1.0] if data.survey_shape == "level" else data.survey_shape),
        )
        flat = (
            ages - 1 if self.flat_from is None else int(np.clip(self.flat_from - data.ages[0], 0, ages - 1))
        )
        # With both free to the last age, nothing would tell how many of the oldest fish there are.
        free = flat - (forms[1] == "at_age" and self.flat_from is None), flat
        counts = [
            2 if form == "logistic" else own * (form == "at_age")
            for form, own in zip(forms, free, strict=True)
        ]
        cohorts, first = years + ages - 1, 2 * years + ages - 1
        firsts = first, first + counts[0], first + sum(counts)
        unit = np.eye(firsts[2] + 2)
        mean, fixed = np.zeros(len(unit)), np.zeros((2, ages))

        # Each row of `priors` is a combination of parameters whose prior has an sd of 1.
        deviations = (unit[:cohorts] - unit[-1]) / self.recruitment_sd
        innovations = (deviations[1:] - _RECRUIT_RHO * deviations[:-1]) / np.sqrt(1 - _RECRUIT_RHO**2)
        priors = [deviations[:1], innovations, unit[cohorts:first] / _F_SD]
        mean[cohorts:first] = np.log(_USUAL_F)
        for source, form in enumerate(forms):
            own = unit[firsts[source] : firsts[source + 1]]
            if form == "logistic":
                priors.append(own / [[ages / 2], [_SLOPE_SD]])
                mean[firsts[source] : firsts[source + 1]] = 1.0, 0.5
            elif isinstance(form, str):
                priors.append(np.diff(own, axis=0, append=0 * unit[:1]) / _STEP_SD)
            else:
                fixed[source] = np.log([max(at_age(form, age), 1e-12) for age in range(ages)])
        stack, logistic = np.vstack(priors), (forms[0] == "logistic", forms[1] == "logistic")
        return Layout(
            data.plus_group, float(data.survey_time), firsts, logistic, fixed, mean, stack.T @ stack
        )


def packed(data: Samples) -> tuple[Array, Array]:
    """Return the data by age and the totals as the likelihood takes them, each replicate by itself."""
    natural = np.maximum(data.natural_mortality, _LEAST_RATE)
    aged = [
        counts / np.maximum(sum_of_ages(counts) * _LEAST_SD**2, 1.0)[:, None]
        for counts in (data.catch_ages, data.survey_ages)
    ]
    gear = 1.0 if data.gear_change is None else data.gear_change
    by_age = np.array(np.broadcast_arrays(natural, data.catch_mass, gear, *_season(data, natural), *aged))
    totals = np.zeros((2, 2, *data.catch.shape))
    for own, values, sd in zip(totals, (data.catch, data.index), (data.catch_sd, data.index_sd), strict=True):
        own[rows.LOG_TOTAL] = np.log(np.where(values > 0, values, 1.0))
        own[rows.WEIGHT] = (values > 0) / np.maximum(sd, _LEAST_SD) ** 2
    return np.ascontiguousarray(np.moveaxis(by_age, -1, 0)), np.ascontiguousarray(np.moveaxis(totals, -1, 0))


def _season(data: Samples, natural: Array) -> tuple[Value, Value]:
    """Return its factor on the catch, as early fishing meets more fish, and its share before the survey."""
    if data.season is None:
        return 1.0, data.survey_time
    months = list(enumerate(data.season.swapaxes(0, 1)[:, :, None]))
    alive = [np.exp(-natural * (month + 0.5) / 12) for month in range(12)]
    fished = total(np.clip(12 * data.survey_time - month, 0, 1) * effort for month, effort in months) / 12
    return total(alive[month] * effort for month, effort in months) / total(alive), fished


def _guessed(data: Samples, layout: Layout) -> Array:
    """Return the parameters of a steady stock that gives the mean catch and index at a usual F."""
    years, ages, replicates = data.catch_mass.shape
    theta, natural = (
        np.tile(layout.prior_mean, (replicates, 1)),
        np.maximum(data.natural_mortality[0], _LEAST_RATE),
    )
    z = natural + _USUAL_F
    alive = np.exp(z - np.cumsum(z, axis=0))
    yielded = sum_of_ages(alive * _USUAL_F / z * -np.expm1(-z) * data.catch_mass[0])
    catch, index = (sum(np.nan_to_num(values)) / years + 1e-300 for values in (data.catch, data.index))
    recruits = np.log(ratio(catch, yielded, 1.0))
    theta[:, : years + ages - 1], theta[:, -1] = recruits[:, None], recruits
    theta[:, years + ages - 1 : layout.firsts[0]] += np.log(
        np.where(data.catch > 0, data.catch / catch, 1.0)
    ).T
    theta[:, -2] = np.log(index / sum_of_ages(alive)) - recruits
    return theta


def _carry_over(last: Estimate, data: Samples, information: Array) -> tuple[int, int]:
    """Copy last year's information to its parameters' new places, and return each source's years in it."""
    if last.memory.first_year != data.years.start:  # The first cohorts' parameters have a new meaning.
        return 0, 0
    years, old = len(last.ssb), last.memory.information
    added, cohorts = len(data.years) - years, years + len(data.ages) - 1
    parts = [(0, cohorts, 0), (cohorts, cohorts + years, added), (cohorts + years, old.shape[1], 2 * added)]
    for (left, right, across), (top, bottom, down) in combinations_with_replacement(parts, 2):
        information[:, top + down : bottom + down, left + across : right + across] = old[
            :, top:bottom, left:right
        ]
    return years - 1, years - bool(data.survey_time)


def _continued(last: Estimate, data: Samples, layout: Layout) -> Array:
    """Return last year's parameters and the new year's: F from the catch, and the prior's recruits."""
    assert last.numbers is not None
    assert last.f is not None
    old, (years, ages, _) = last.memory.theta, last.numbers.shape
    dropped = data.years.start - last.memory.first_year
    added = len(data.years) + dropped - years
    recruits, efforts, rest = np.split(old, [years + ages - 1, 2 * years + ages - 1], axis=1)
    selectivity = np.nan_to_num(last.f[-1] / np.exp(efforts[:, -2]))
    year, f = years - 1 - dropped, np.exp(efforts[:, -2])
    for _ in range(3):
        z = f * selectivity + np.maximum(data.natural_mortality[year], _LEAST_RATE)
        per_f = sum_of_ages(
            np.nan_to_num(last.numbers[-1]) * selectivity * -np.expm1(-z) / z * data.catch_mass[year]
        )
        f = np.clip(
            np.where(data.catch[year] > 0, ratio(data.catch[year], per_f, _USUAL_F), _USUAL_F), 1e-9, 3.0
        )
    expected = rest[:, -1:] + _RECRUIT_RHO * (recruits[:, -1:] - rest[:, -1:])
    new_efforts = [np.log(f)[:, None], *[np.full_like(expected, np.log(_USUAL_F))] * added]
    return np.hstack([recruits[:, dropped:], *[expected] * added, efforts[:, dropped:-1], *new_efforts, rest])
