"""All the cases of a visit, and the runs that the page can follow and stop."""

import asyncio
import threading

import pandas as pd
import pytest

pytest.importorskip("shiny")

import fishsim
from fishsim import progress
from fishsim.app.casebook import Casebook
from fishsim.app.measures import as_table, measures
from fishsim.app.page import results
from fishsim.app.session.jobs import in_thread
from fishsim.scenario.yaml_text import parse_yaml
from tests.app.uploaded import fitted
from tests.invented import invented

CASES = {"cases": {"low": {}, "high": {"management.f": 0.6, "stock.natural_mortality": 0.4}}}


def with_edits(book, case, name, **texts):
    shown = book.explore(case)
    shown.edit(texts)
    return book.with_case(name, shown)


@pytest.mark.parametrize(
    "analysis",
    [
        {"kind": "projection"},
        {"kind": "yield_per_recruit", "f": [0, 0.5]},
        {"kind": "catch_options", "f_msy": 0.3, "b_trigger": 1},
    ],
)
def test_an_added_case_is_compared_as_if_the_file_had_it(analysis):
    given = {"cases.high": CASES["cases"]["high"], "analysis": analysis, "stock.max_age": 4}
    book = with_edits(Casebook.of(invented(given)), "high", "mine", m="0.5", minimum_size="40")
    mine = {
        "management.f": 0.6,
        "stock.natural_mortality": 0.5,
        "fishery.retention": {"model": "knife_edge", "length": 40},
    }
    expected = as_table(*measures(fishsim.run(invented(given, {"cases.mine": mine}))))
    pd.testing.assert_frame_equal(as_table(*measures(book.compared)), expected)
    saved = parse_yaml(book.whole.scenario.to_yaml(), "saved")
    pd.testing.assert_frame_equal(as_table(*measures(fishsim.run(saved))), expected)
    assert "<img" in str(results.comparison(book))
    assert book.explore("mine").texts["minimum_size"] == "40"


def test_a_sweep_does_not_overrule_an_added_case():
    book = Casebook.of(invented({"sweep": {"management.f": [0.1, 0.2]}}))
    book = with_edits(book, "as given", "mine", f="0.5")
    assert measures(book.compared)[0] == ["management.f = 0.1", "management.f = 0.2", "mine"]
    assert book.compared.metrics["mean_f"].tolist() == pytest.approx([0.1, 0.2, 0.5])
    assert book.whole.result.metrics["mean_f"].tolist() == pytest.approx([0.3, 0.5])


def test_fitted_growth_reaches_every_case_of_the_scenario_but_none_that_was_added():
    book = with_edits(Casebook.of(invented(CASES)), "low", "mine", l_inf="50")
    book = book.with_growth(fitted("gizzard_shad.csv", "von_bertalanffy"))
    expected = pytest.approx([28.5647, 28.5647, 50], abs=1e-3)
    assert [book.explore(name).controls["l_inf"].value for name in book.names] == expected
    assert [case.setup.stock.growth.l_inf for case in book.whole.scenario._runs] == expected


def test_a_case_needs_a_new_name_and_settings_that_were_accepted():
    book = Casebook.of(invented(CASES))
    for name, texts, words in [
        (" ", {}, "needs a name"),
        (" low", {}, "already"),
        ("x", {"m": "?"}, "refused"),
    ]:
        with pytest.raises(fishsim.FishsimError, match=words):
            with_edits(book, "low", name, **texts)


def test_a_run_bears_the_name_of_its_case_and_says_when_it_is_changed():
    shown = Casebook.of(invented(CASES, {"name": "pond", "description": "M is 0.4."})).explore("high")
    assert (shown.view.result.scenario.name, shown.view.run.label) == ("pond, high", "high")
    shown.edit({"m": "0.5"})
    scenario = shown.view.result.scenario
    assert (scenario.name, shown.view.run.label) == ("pond, high, changed", "high, changed")
    assert scenario.description == "Changed in the explorer: M (per year): 0.5. Before that: M is 0.4."


def test_progress_rises_through_the_years_of_each_model():
    shares = []
    with progress.watched(shares.append):
        fishsim.run(invented({"years": 2, "cases": {"a": {}, "b": {"stock.max_age": 9}}}))
    assert list(dict.fromkeys(shares)) == [0, 0.25, 0.5, 0.75]


def test_cancelling_returns_at_once_and_ends_the_work():
    begun, cancelled, steps = threading.Event(), threading.Event(), []

    def work():
        begun.set()
        cancelled.wait()
        progress.reached(0.5)
        steps.append("went on")

    async def ignore(share, seconds):
        pass

    async def visit():
        task = asyncio.create_task(in_thread(work, ignore))
        await asyncio.to_thread(begun.wait)
        task.cancel()
        await asyncio.wait([task])
        cancelled.set()
        await in_thread(lambda: steps.append("next"), ignore)

    asyncio.run(visit())
    assert steps == ["next"]
