import codecs
import json
import pickle

import jsonschema
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fishsim
from fishsim.scenario import examples
from fishsim.scenario.reference import json_schema
from fishsim.scenario.yaml_text import parse_yaml, read_yaml, yaml_text
from tests.scenario.test_mistakes import GOOD, GROWTH, SERIES
from tests.stocks import NOISY, cod

CLEAN = f"name: Østersø-torsk på grund\n{GOOD}replicates: 1000000\n"


def load(folder, text, **values):
    path = folder / "mine.yaml"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return fishsim.load_scenario(path, values)


@pytest.mark.parametrize(
    "saved",
    [
        codecs.BOM_UTF8 + CLEAN.encode(),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", " \t\n"),
        CLEAN.replace("  max_age: ", "\u00a0\u00a0max_age:\u00a0"),
        CLEAN.replace("1000000", "1e6"),
        CLEAN.replace("1000000", "1_000_000"),
        CLEAN.replace("0.454", "45.4 %").replace("0.914", "914 g"),
        CLEAN.replace("0.454", "'4.54E-1'"),
        f"---\n{CLEAN}...\n",
        CLEAN.replace("{model: equilibrium, f: 0.5}", "{<<: &start {model: equilibrium, f: 0.1}, f: 0.5}"),
    ],
)
def test_however_it_was_saved_it_reads_as_the_clean_file(tmp_path, saved):
    assert load(tmp_path, saved).to_yaml() == load(tmp_path, CLEAN).to_yaml()


def test_names_that_look_like_other_things_stay_names(tmp_path):
    scenario = load(tmp_path, GOOD + "name: 2030\ncases: {NO: , 0.30: {}, 'null': {}}")
    assert (scenario.name, list(scenario.cases)) == ("2030", ["NO", "0.30", "null"])


def test_biomass_with_a_unit_is_converted_to_the_scenarios():
    scenario = cod({"stock.numbers_in": "thousands", "management.catch": "0.5 kt", "metrics.b_lim": 900})
    assert (scenario.management.catch, scenario.metrics.b_lim, scenario.biomass_unit) == (500, 900, "t")


def test_cases_replace_values_and_are_crossed_with_the_sweep():
    cases = {"f": {"management": {"rule": "constant_f", "f": 0.3}}, "catch": {}}
    sweep = {
        "stock.natural_mortality": [0.2, 0.3],
        "environment.reference_growth": {"from": 0.1, "to": 0.5, "count": 3},
    }
    yearly = fishsim.run(cod({"stock.max_age": 8, "cases": cases, "sweep": sweep})).yearly
    first = yearly.query("year == 1")
    assert list(yearly.columns[:4]) == ["case", *sweep, "year"]
    assert first[["case", *sweep]].to_numpy().tolist() == [
        [c, m, g] for c in cases for m in (0.2, 0.3) for g in (0.1, 0.3, 0.5)
    ]
    assert first.reference_growth.tolist() == [0.1, 0.3, 0.5] * 4
    assert (first.f == 0.3).tolist() == [True] * 6 + [False] * 6


def test_a_key_may_be_left_for_the_sweep_to_give():
    scenario = cod({"management": {"rule": "constant_f"}, "sweep": {"management.f": [0.1, 0.2]}})
    assert fishsim.run(scenario).metrics.mean_f.tolist() == [0.1, 0.2]


def test_set_reaches_into_cases_and_says_when_one_replaces_it(cli, tmp_path):
    settings = [
        "--set",
        "cases.bad.environment.reference_growth=0.1",
        "--set",
        "environment.reference_growth=0.7",
    ]
    outcome = cli("run", "good_vs_bad_year", "--tables-only", "-o", "out", *settings)
    yearly = pd.read_csv(tmp_path / "out/yearly.csv")
    assert yearly.query("year == 1").reference_growth.tolist() == [0.8, 0.454, 0.1]
    assert "environment.reference_growth is replaced by that in case(s) good, mean, bad" in outcome.err


def test_a_series_file_is_aligned_on_its_years_if_the_run_has_any(tmp_path):
    (tmp_path / "g.csv").write_text("Year;G;T\n1989;0,9;1\n1990;0,1;2\n1991;0,2;3\n1992;0,3;4\n")
    text = GOOD.replace(SERIES, " {file: g.csv, column: g}")
    assert load(tmp_path, text).environment.reference_growth.values[:3] == [0.9, 0.1, 0.2]
    assert load(tmp_path, text, start_year=1990).environment.reference_growth.values == [0.1, 0.2, 0.3]


def test_a_growth_file_is_read_with_the_keys_beside_it_laid_over(tmp_path):
    (tmp_path / "growth.yaml").write_text(
        "growth: {model: reference, reference_growth: 0.5, catabolism: 0.3,\n"
        "  effects: {density: {slope: -1e-5, baseline: 9}}}\n"
        "environment: {reference_growth: {model: ar1, mean: 0.5, sd: 0.1}}"
    )
    values = {"environment": {"file": "growth.yaml"}, "stock.growth.effects.density.baseline": 2000}
    scenario = load(tmp_path, GOOD.replace(GROWTH, "file: growth.yaml\n    catabolism: 0.4"), **values)
    growth = scenario.stock.growth
    assert (growth.reference_growth, growth.catabolism, scenario.environment.reference_growth.sd) == (
        0.5,
        0.4,
        0.1,
    )
    assert (growth.effects["density"].slope, growth.effects["density"].baseline) == (-1e-5, 2000)


def test_the_resolved_file_repeats_a_run_without_its_other_files(tmp_path):
    data = str(tmp_path / "data.csv")
    (tmp_path / "data.csv").write_text(
        "year,a,b,ssb,rec\n" + "".join(f"{y},0.{y},0.4,{y * 300},{700 + y % 3 * 200}\n" for y in range(1, 10))
    )
    changes = {
        "stock.growth": {
            "model": "reference",
            "from_curve": {"l_inf": 104, "k": 0.125},
            "reference_length": 47,
        },
        "stock.recruitment": {
            "model": "ricker",
            "fit": {"file": data, "recruits": "rec", "shift": 1},
        },
        "environment.reference_growth": {"file": data, "column": "a"},
        "cases": {"a": {}, "b.c": {"environment.reference_growth.column": "b", "implementation": None}},
        "sweep": {
            "stock.growth.from_curve.k": [0.12, 0.13],
            "fishery.selectivity": [{"model": "knife_edge", "age": 4}, None],
        },
    }
    first = fishsim.run(cod(NOISY, changes)).save(tmp_path / "first", tables_only=True)
    assert read_yaml(first / "resolved.yaml")["stock"]["recruitment"]["fit"]["recruits"][:2] == [1100, 700]
    (tmp_path / "data.csv").unlink()
    second = fishsim.run(first / "resolved.yaml").save(tmp_path / "second", tables_only=True)
    for name in ("yearly.csv", "metrics.csv"):
        assert (first / name).read_text() == (second / name).read_text()


@pytest.fixture(scope="module")
def validator():
    return jsonschema.Draft202012Validator(json_schema())


def test_the_command_prints_a_valid_json_schema(cli, validator):
    assert json.loads(cli("schema").out) == json.loads(json.dumps(validator.schema))
    validator.check_schema(validator.schema)


@pytest.mark.parametrize("name", examples.scenarios())
def test_each_example_can_be_copied_out_and_fits_the_json_schema(cli, tmp_path, validator, name):
    assert cli("examples", name).code == 0
    resolved = cli("check", f"{name}.yaml", "--resolved")
    assert (resolved.code, resolved.out) == (0, fishsim.load_scenario(name).to_yaml())
    validator.validate(read_yaml(tmp_path / f"{name}.yaml"))
    validator.validate(parse_yaml(resolved.out, "resolved"))
    assert not validator.is_valid(read_yaml(tmp_path / f"{name}.yaml") | {"yeers": 3})


def test_an_edited_copy_of_an_example_is_not_replaced(cli, tmp_path):
    (tmp_path / "hunger_years.yaml").write_text("mine")
    assert cli("examples", "hunger_years").code == 2
    assert (tmp_path / "hunger_years.yaml").read_text() == "mine"


texts = st.text(max_size=12) | st.sampled_from(
    ["1e6", "NULL", "True", "1_000", "<<", "0x10", " a ", "a \n b\u00a0", "1."]
)
leaves = (
    st.none()
    | st.booleans()
    | st.integers(-(10**20), 10**20)
    | st.floats(allow_nan=False, allow_infinity=False)
    | texts
)


@given(
    st.dictionaries(
        texts,
        st.recursive(
            leaves, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(texts, inner, max_size=3)
        ),
    )
)
def test_what_is_written_reads_back(data):
    assert parse_yaml(yaml_text(data), "text") == data


def test_a_result_is_its_yearly_table_and_leads_to_the_others(tmp_path):
    result = pickle.loads(pickle.dumps(fishsim.run(cod())))
    assert result["biomass"].tolist() == pytest.approx([1890.4, 1890.4], rel=1e-3)
    assert type(result.query("year == 1")) is pd.DataFrame
    assert result.metrics.mean_f.tolist() == pytest.approx([0.5])
    assert (result.save(tmp_path, figure_formats="svg") / "biomass.svg").exists()
    with pytest.raises(fishsim.FishsimError, match="cannot be saved as 'jpg'"):
        result.save(tmp_path, figure_formats=["jpg"])
