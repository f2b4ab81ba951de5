"""Results in the user's units.

The model does not know what its units are called. So a stock that is given in lb and in, with results in
those, must come out just as its twin does, whose numbers are the same but are kg and cm.
"""

import re
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.text import Text

import fishsim
from fishsim.analysis.columns import dimension
from fishsim.scenario.yaml_text import parse_yaml
from tests.stocks import cod

POUND = 0.45359237
IMPERIAL = {"mass": "lb", "length": "in"}


def lake(kind, imperial):
    m, cm, pound = ("lb", "in", POUND) if imperial else ("kg", "cm", 1.0)
    relation = {"a": 4e-5, "b": 3.1, "mass_unit": m, "length_unit": cm}
    density = {"slope": -1e-3 * (2.54 if imperial else 1) / pound, "baseline": 3000 * pound}
    growth = {"model": "von_bertalanffy", "l_inf": f"60 {cm}", "k": 0.3, "t0": -0.2, "length_mass": relation}
    scenario = {
        "years": 3,
        "steps_per_year": 2,
        "stock": {
            "max_age": 6,
            "natural_mortality": 0.3,
            "mortality_effects": {"prey": {"slope": -0.01}, "temperature": {"slope": 0.001}},
            "growth": growth,
            "maturity": {"model": "logistic", "mass": f"2 {m}", "width": f"1 {m}"},
            "fecundity": {"exponent": 1.2, "reference_mass": f"3 {m}"},
            "recruitment": {"model": "beverton_holt", "a": 1000, "b": 500 * pound, "noise": {"sd": 0.3}},
            "initial": {"model": "equilibrium", "f": 0.3},
        },
        "environment": {"temperature": 9, "covariates": {"prey": 2}},
        "fishery": {
            "selectivity": {"model": "knife_edge", "length": f"25 {cm}"},
            "retention": {"model": "slot", "length": f"35 {cm}", "upper": f"45 {cm}", "protected": True},
            "discard_survival": 0.8,
            "fleets": {"boat": {"share": 0.6}, "shore": {"share": 0.4}},
        },
        "management": {"rule": "hockey_stick", "f": 0.3, "b_trigger": f"4000 {m}"},
        "metrics": {"b_lim": f"1500 {m}", "periods": {"length_limit": [2, 3], "change": [1, 1]}},
        "history": {
            "first_year": -1,
            **{name: [f"700 {m}", f"900 {m}"] for name in ("ssb", "biomass", "catch")},
            "mass": {age: [f"{age} {m}", None] for age in range(1, 6)},
        },
    }
    sweep = {"sweep": {"fishery.retention.upper": {"from": f"40 {cm}", "to": f"50 {cm}", "count": 2}}}
    changes = {
        "projection": {
            "replicates": 3,
            "analysis.tables": ["monthly", "at_age", "at_length", "replicates"],
            "analysis.lengths_above": [f"40 {cm}"],
            "stock.sexes": {"female": {"share": 0.6}, "male": {"natural_mortality": 0.4}},
            "stock.growth.effects": {"density": density},
        },
        "sweep": sweep
        | {"stock.recruitment.noise": None, "management": {"rule": "constant_catch", "catch": f"9000 {m}"}},
        "yield_per_recruit": {
            "analysis": {"kind": kind, "density": f"2000 {m}"},
            "stock.growth.effects": {"density": density},
            "cases": {
                "length": {"analysis.first_capture": {"length": [f"20 {cm}", f"30 {cm}", f"70 {cm}"]}},
                "mass": {"analysis.first_capture": {"mass": [f"1 {m}", f"2 {m}"]}},
                "age": {
                    "analysis.first_capture": {"age": [2, 3]},
                    "analysis.slot": {"lower": [f"30 {cm}", f"35 {cm}"], "upper": [f"45 {cm}", f"50 {cm}"]},
                },
            },
        },
        "reference_points": {
            "replicates": 3,
            "analysis": {"kind": kind, "burn_in": 2, "years": 2, "f": [0.1, 0.4, 1, 3]},
        },
        "catch_options": {
            "replicates": 3,
            "analysis": {"kind": kind, "options": {"all": {"catch": f"90000 {m}"}}},
        },
    }[kind]
    return fishsim.load_scenario(scenario | {"units": {"mass": m, "length": cm}}, changes)


@cache
def twins(kind):
    return fishsim.run(lake(kind, imperial=True)), fishsim.run(lake(kind, imperial=False))


KINDS = ["projection", "sweep", "yield_per_recruit", "reference_points", "catch_options"]


@pytest.mark.parametrize("kind", KINDS)
def test_every_column_is_declared_and_has_the_values_of_the_twin(kind):
    imperial, metric = twins(kind)
    assert imperial.tables.keys() == metric.tables.keys()
    for name, table in metric.tables.items():
        expected = table.replace(" kg ", " lb ", regex=True).rename(
            columns=lambda name: name.replace("0cm", "0in")
        )
        pd.testing.assert_frame_equal(imperial.tables[name], expected, rtol=1e-4, atol=1e-7, obj=name)
    assert any(map(imperial.equals, imperial.tables.values()))


def test_a_column_without_a_dimension_is_not_passed_over():
    with pytest.raises(LookupError, match="girth"):
        dimension("girth")


def words_of(result, report):
    tables = [
        section.table.to_string(float_format="{:.3g}".format)
        for section in report.sections
        if section.table is not None
    ]
    notes = [f"{section.heading} {section.note}" for section in report.sections]
    labels = [text.get_text() for figure in report.figures().values() for text in figure.findobj(Text)]
    assumed = [words for _, words in report.assumptions]
    headline = result._headline().to_string(float_format="%.3g")
    return [*report.findings, *report.warnings, *assumed, *notes, *tables, *labels, headline]


@pytest.mark.parametrize("kind", KINDS)
def test_a_report_says_and_draws_what_that_of_the_twin_does(kind):
    imperial, metric = twins(kind)
    ours, theirs = imperial._report(), metric._report()
    for said, expected in zip(words_of(imperial, ours), words_of(metric, theirs), strict=True):
        assert said.replace("inches", "in") == re.sub(r"\bcm\b", "in", re.sub(r"\bkg\b", "lb", expected))
    for (name, figure), twin in zip(ours.figures().items(), theirs.figures().values(), strict=True):
        for axes, other in zip(figure.axes, twin.axes, strict=True):
            for line, expected in zip(axes.lines, other.lines, strict=True):
                np.testing.assert_allclose(line.get_xydata(), expected.get_xydata(), 1e-4, 1e-7, err_msg=name)


@cache
def in_kg():
    return fishsim.run(cod({"stock.max_age": 5}))


@pytest.mark.parametrize(
    ("mass", "numbers_in", "label", "per_biomass", "per_kg"),
    [
        ("pounds", "individuals", "lb", 1 / POUND, 1 / POUND),
        ("lb", "thousands", "thousand lb", 1 / POUND, 1 / POUND),
        ("oz", "millions", "million oz", 16 / POUND, 16 / POUND),
        ("g", "individuals", "g", 1000, 1000),
        ("g", "thousands", "kg", 1000, 1000),
        ("g", "millions", "t", 1000, 1000),
        ("kg", "thousands", "t", 1, 1),
        ("t", "individuals", "t", 0.001, 0.001),
        ("t", "thousands", "t", 1, 0.001),
        ("t", "millions", "t", 1000, 0.001),
        (None, "millions", "kt", 1, 1),
    ],
)
def test_biomass_follows_how_fish_are_counted(mass, numbers_in, label, per_biomass, per_kg):
    result = fishsim.run(cod({"stock.max_age": 5, "stock.numbers_in": numbers_in, "units": {"mass": mass}}))
    assert f"final biomass ({label})" in result._headline()
    assert result["biomass"].tolist() == pytest.approx(per_biomass * in_kg()["biomass"])
    assert result["mean_mass"].tolist() == pytest.approx(per_kg * in_kg()["mean_mass"])
    assert result["abundance"].equals(in_kg()["abundance"])


def warnings_of(scenario):
    return [warning for warning in scenario._source.warnings(scenario) if "bare" in warning]


def test_bare_amounts_are_named_wherever_they_are_written():
    changes = {
        "fishery.retention.upper": 120,
        "cases": {"later": {"fishery.selectivity": {"by_year": {1: {"model": "knife_edge", "length": 16}}}}},
        "sweep": {"metrics.b_lim": {"from": 100, "to": 200, "count": 2}},
        "management.b_close": 0,
    }
    length, biomass = warnings_of(lake("projection", imperial=True).with_values(changes))
    assert (
        "cm: fishery.retention.upper and fishery.selectivity.by_year.1.length. So 120 is 47.24 in." in length
    )
    assert "kg: metrics.b_lim. So 100 is 220.5 lb. Write each with its unit, as in '100 lb'." in biomass


def test_bare_amounts_in_the_unit_of_the_results_get_no_warning():
    assert not warnings_of(cod({"units": {"length": "in"}}))
    assert not warnings_of(cod({"units": {"mass": "kg"}}))
    assert "fishery.selectivity.mass" in warnings_of(cod({"units": {"mass": "g"}}))[0]


def test_a_length_mass_relation_without_its_units_is_warned_of():
    relation = {"a": 4e-4, "b": 3}  # Usual for lb and in, and 36 times too heavy as kg and cm.
    changes = {"units": {"length": "in"}, "stock.growth.length_mass": relation}
    assert "length_mass.a is for kg and cm" in warnings_of(cod(changes))[0]
    assert not warnings_of(cod(changes, {"stock.growth.length_mass.length_unit": "cm"}))


def test_the_resolved_file_gives_the_same_tables_and_warnings():
    result = twins("sweep")[0]
    again = fishsim.run(parse_yaml(result.scenario.to_yaml(), "resolved.yaml"))
    pd.testing.assert_frame_equal(again.yearly, result.yearly, check_exact=True)
    assert again.warnings == result.warnings


@given(st.integers(1, 400), st.sampled_from(["lb", "lbs", " Pounds"]))
def test_a_swept_amount_is_labelled_in_the_unit_of_the_results(quarters, spelling):
    sweep = {"fishery.selectivity.mass": [f"{quarters / 4}{spelling}", "2 oz", 3 * POUND / 16]}
    labels = [
        run.labels["fishery.selectivity.mass"] for run in cod({"units": IMPERIAL, "sweep": sweep})._runs
    ]
    assert labels == [quarters / 4, 2 / 16, 3 / 16]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"cases": {"a": {}, "b": {"units": IMPERIAL}}}, "differ in units"),
        ({"sweep": {"units.length": ["cm", "in"]}}, "differ in units"),
        ({"units": {"mass": "in"}}, "lb"),
        ({"sweep": {"fishery.selectivity.mass": {"from": 1, "to": "3 lb", "count": 3}}}, "Only one end"),
    ],
)
def test_mistakes_are_refused(changes, words):
    with pytest.raises(fishsim.FishsimError, match=words):
        cod(changes)
