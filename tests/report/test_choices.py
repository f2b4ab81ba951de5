"""The answer of a comparison, against plain calculations on every replicate's years."""

import math
import statistics
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fishsim
from fishsim.analysis.projection import summaries
from fishsim.report.common.runs import Runs
from fishsim.report.projection.choices import Choices, paired_error
from fishsim.report.projection.findings import findings
from fishsim.simulation.execution import blocks

STOCK = {
    "years": 6,
    "steps_per_year": 1,
    "replicates": 200,
    "stock": {
        "max_age": 3,
        "natural_mortality": 0.3,
        "growth": {"model": "empirical", "mass": [1, 2, 3]},
        "recruitment": {"model": "constant", "recruits": 100, "noise": {"sd": 0.5, "bias_correction": True}},
    },
    "management": {"rule": "constant_f", "f": 0.1},
    "metrics": {"b_lim": 250, "periods": {"late": [3, 6]}, "b_msy": 450, "f_msy": 0.3},
    "implementation": {"sd": 0.3},
    "analysis": {"tables": ["replicates"]},
}
STEADY = {"replicates": 1, "implementation": None, "stock.recruitment.noise": None}


def run(fs, **changes):
    cases = {name: f if isinstance(f, dict) else {"management.f": f} for name, f in fs.items()}
    return fishsim.run(fishsim.load_scenario(STOCK, {"cases": cases} | changes))


def answer(result):
    return " ".join(findings(Choices(Runs(result._outcome)))[0])


def table(report, start):
    return next(one.table for one in report.sections if one.heading.startswith(start)).set_index("Case")


def late(result, case, column):
    """Return each replicate's values in years 3 to 6."""
    rows = result.replicates.query("case == @case and 3 <= year <= 6")
    return [own[column].tolist() for _, own in rows.groupby("replicate")]


def plain_gap(ones, others):
    gaps = [one - other for one, other in zip(ones, others, strict=True)]
    return statistics.mean(gaps), statistics.stdev(gaps) / math.sqrt(len(gaps))


def catch_gap(result, case, base):
    return plain_gap(*([statistics.mean(own) for own in late(result, one, "catch")] for one in (case, base)))


@cache
def three():
    result = run({"greedy": 0.9, "low": 0.1, "a bit more": 0.102}, units={"mass": "lb"})
    return result, result._report()


def test_the_best_safe_option_leads_by_a_gap_that_only_pairing_shows():
    result, report = three()
    gap, error = catch_gap(result, "low", "a bit more")
    assert 2 * error < -gap < 2 * result.metrics["mean_catch_late_se"][1]
    assert report.findings[0].startswith("“a bit more” does best. Of the 3 options, 2 keep")
    assert "the usual limit of 5 % in years 3 to 6" in report.findings[0]
    assert f"Next is “low”, with {-gap:.3f} ± {error:.3f} lb a year" in report.findings[1]
    assert "beyond Monte Carlo error. “greedy” would give" in report.findings[1]


def test_the_table_is_ranked_marked_and_paired():
    result, report = three()
    options = table(report, "Options")
    assert list(options.index) == ["a bit more", "low", "greedy"]
    assert list(options["Risk, Prob3, years 3 to 6 (%): verdict"]) == ["pass", "pass", "fail"]
    for case in ("low", "greedy"):
        found = options.filter(like="Difference").loc[case].tolist()
        assert found == pytest.approx(catch_gap(result, case, "a bit more"))
    name, figure = next(iter(report.figures().items()))
    assert name == "trade_off"
    _, error = catch_gap(result, "greedy", "a bit more")
    assert np.ptp(figure.axes[1].lines[5].get_xdata()) == pytest.approx(4 * error)


def test_kobe_shares_are_a_plain_count_of_the_last_year():
    result, report = three()
    shares, b_msy = table(report, "Kobe"), 450 / 0.45359237
    for case in shares.index:
        ends = [
            (ssb[-1], f[-1])
            for ssb, f in zip(late(result, case, "ssb"), late(result, case, "f"), strict=True)
        ]
        counts = [
            sum(ssb >= b_msy and f <= 0.3 for ssb, f in ends),
            sum(ssb >= b_msy and f > 0.3 for ssb, f in ends),
            sum(ssb < b_msy and f <= 0.3 for ssb, f in ends),
            sum(ssb < b_msy and f > 0.3 for ssb, f in ends),
        ]
        assert shares.loc[case].tolist() == pytest.approx([b_msy, 0.3, *(count / 2 for count in counts)])
    panel = report.figures()["kobe"].axes[-1]
    assert len(panel.lines[0].get_xdata()) == 200
    assert [text.get_text() for text in panel.texts] == [f"{count / 2:.0f} %" for count in counts]


def test_fishing_at_fmsy_is_not_overfishing():
    report = run({"at": 0.1 + 0.2}, implementation=None, replicates=20)._report()
    assert table(report, "Kobe").filter(regex="Overfishing|Both").sum(axis=None) == 0


def test_blocks_and_a_cap_on_the_sample_leave_the_choice_as_it_is(monkeypatch):
    whole = table(three()[1], "Options")
    monkeypatch.setattr(summaries, "_SAMPLE_VALUES", 7 * 150)
    parts = [(range(case, case + 1), range(first, first + 100)) for case in range(3) for first in (0, 100)]
    monkeypatch.setattr(blocks, "cut", lambda *_: parts)
    report = run(
        {"greedy": 0.9, "low": 0.1, "a bit more": 0.102}, units={"mass": "lb"}, analysis={}
    )._report()
    gaps = [one.filter(like="Difference").to_numpy()[1:] for one in (table(report, "Options"), whole)]
    np.testing.assert_allclose(*gaps, rtol=0.15)
    assert "count the first 150" in next(one.note for one in report.sections if one.name == "kobe")


def test_a_gap_within_monte_carlo_error_is_not_called_a_lead():
    result = run({"one": 0.1, "other": {"seed": 2}})
    gap, error = catch_gap(result, "one", "other")
    assert 0 < abs(gap) < 2 * error
    assert "not by a clear margin" in (said := answer(result))
    assert "within Monte Carlo error, so the order is not sure" in said


def test_a_tie_is_called_one():
    said = answer(run({"one": 0.1, "twin": 0.1}))
    assert "not by a clear margin" in said
    assert "“twin” would give just as much" in said
    assert "Next" not in said


def test_when_none_passes_the_risks_are_compared_in_pairs():
    result = run({"worse": 0.8, "bad": 0.6})

    def in_worst_year(case):
        below = [[ssb < 250 for ssb in own] for own in late(result, case, "ssb")]
        return [100.0 * one for one in max(zip(*below, strict=True), key=sum)]

    (gap, error), said = plain_gap(in_worst_year("worse"), in_worst_year("bad")), answer(result)
    assert said.startswith("None of the 2 options keeps")
    assert "“bad” comes nearest" in said
    assert f"“worse” is {gap:.1f} ± {error:.1f} points riskier, a gap beyond" in said


def test_a_stated_limit_changes_the_choice():
    said = answer(run({"low": 0.1, "greedy": 0.9}, **{"metrics.max_risk": "100 %"}))
    assert said.startswith("“greedy” does best. All the options")
    assert "within the limit of 100 %" in said


def test_few_replicates_leave_even_a_risk_of_zero_open():
    report = run({"low": 0.1, "lower": 0.05}, replicates=3, **{"metrics.b_lim": None})._report()
    assert set(table(report, "Options").filter(like="verdict").stack()) == {"pass, too close to call"}
    assert "beyond" not in report.findings[1]
    assert ["Blim is only a default" in report.warnings[0], "too few" in report.warnings[1]] == [True, True]


def test_one_case_has_a_risk_and_no_choice():
    result = run({"only": 0.9})
    risk = f"{100 * result.metrics['prob3_late'][0]:g}"
    assert f"(Prob3) is {risk} %. That is above the usual limit of 5 %." in answer(result)


def test_one_replicate_claims_no_risk():
    steady = run({"low": 0.1, "more": 0.2, "greedy": 2}, **STEADY)
    assert answer(steady).startswith("“more” does best. Of the 3 options, 2 keep SSB above Blim")
    assert "but takes SSB below Blim" in answer(steady)
    assert not {"Monte", "risk", "±"} & set(answer(steady).split())
    assert "one random future" in run({"low": 0.1, "more": 0.2}, replicates=1)._report().warnings[0]


def test_a_default_blim_that_all_fail_for_certain_does_not_lead():
    fished = {"stock.initial": {"model": "equilibrium", "f": 3}, "metrics.b_lim": None}
    assert answer(run({"hard": 3, "harder": 4}, **STEADY | fished)).startswith("Final biomass ranges")


def test_each_stock_of_a_sweep_has_its_own_best():
    sweep = {"stock.natural_mortality": [0.3, 0.2], "management.f": [0.1, 0.2]}
    report = run({}, sweep=sweep, **STEADY)._report()
    assert report.findings[0].startswith("“M = 0.3, F = 0.2” does best")
    assert report.findings[report.lead].startswith("In another set, “M = 0.2, F = 0.2” does best")


def test_a_failure_in_other_years_is_among_the_doubts():
    report = run(
        {"low": 0.01, "lower": 0.0}, **{"stock.initial": {"model": "equilibrium", "f": 0.8}}
    )._report()
    assert "“low” does best" in report.findings[0]
    assert report.warnings[0].startswith("The choice goes by years 3 to 6. “low” fails in years 1 to 6 at")


def test_the_errors_of_tuning_cancel_between_rules_that_are_nearly_alike():
    tune = {"key": "management.f", "metric": "prob3_late", "target": 0.1, "between": [0.05, 1.5]}
    stick = {"management": {"rule": "hockey_stick", "f": 0.2, "b_trigger": 260}}
    report = run({"flat": 0.2, "stick": stick}, tune=tune, analysis={})._report()
    options, own = table(report, "Options"), table(report, "Tuned").filter(regex="catch.*error")
    assert options.filter(regex="Difference.*error").max(axis=None) < np.linalg.norm(own) / 2
    assert set(options["Risk, Prob3, years 3 to 6 (%): verdict"]) == {"pass"}


def test_an_option_that_wins_late_by_waiting_is_doubted():
    waits = {"management": {"rule": "f_schedule", "f": [0, 0, 0.2, 0.2, 0.2, 0.2]}}
    choices = Choices(Runs((result := run({"steady": 0.2, "waits": waits}, **STEADY))._outcome))
    gap = -result.metrics["mean_catch"].diff()[1]
    assert answer(result).startswith("“waits” does best")
    assert next(choices.doubts()).startswith(
        f"Over all of years 1 to 6, “steady” catches {gap:.3g} kg a year"
    )


@settings(max_examples=5)
@given(st.integers(0, 1000))
def test_the_paired_error_is_the_spread_of_the_gap_though_replicates_differ_in_number(seed):
    luck, own = np.random.default_rng(seed).normal(size=(2, 2000, 40))
    one, other = luck, (0.9 * luck + 0.2 * own)[:, :10]
    errors = [paired_error(*pair, (40, 10)) for pair in zip(one[:200], other, strict=False)]
    assert np.mean(errors) == pytest.approx(np.std(one.mean(axis=1) - other.mean(axis=1)), rel=0.12)
