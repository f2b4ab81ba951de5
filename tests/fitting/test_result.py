"""The files of a fit, and the laws that a scenario makes of them."""

import json
from typing import Annotated

import numpy as np
import pandas as pd
import pytest
from pydantic import TypeAdapter
from ruamel.yaml import YAML

import fishsim
from benchmarks.fit_coverage import CASES, year_classes
from fishsim import FishsimError
from fishsim.biology.effects import Drivers
from fishsim.biology.growth.base import Growth
from fishsim.environment.drivers import Environment
from fishsim.parameters.base import Family


def sample(case):
    return CASES[case](np.random.default_rng(1))


def saved(fit, folder, name="growth.yaml"):
    """Return the growth law and the environment that the fit's file describes."""
    blocks = YAML(typ="safe").load(fit.save(folder, tables_only=True) / name)
    law = TypeAdapter(Annotated[Growth, Family(Growth)]).validate_python(blocks["growth"])
    return law, Environment.model_validate(blocks.get("environment", {}))


def strict_json(path):
    return json.loads(path.read_text(encoding="utf-8"), parse_constant=pytest.fail)


@pytest.mark.parametrize("case", ["von_bertalanffy", "gompertz", "logistic", "somers", "moreau"])
def test_a_curve_in_mm_comes_back_in_cm(case, tmp_path):
    made = sample(case)
    fit = fishsim.fit(pd.DataFrame({"age": made.data["age"], "tl_mm": 10 * made.data["length_cm"]}), case)
    law, _ = saved(fit, tmp_path)
    predicted = fit.tables["predicted"]
    assert fit.growth["l_inf"].endswith(" mm")
    assert 10 * law.size_at(predicted["age"].to_numpy()) == pytest.approx(predicted["fitted"], rel=1e-6)


def test_lengths_with_masses_give_the_relation(tmp_path):
    data = sample("von_bertalanffy").data.assign(weight_g=lambda table: 0.006 * table["length_cm"] ** 3.2)
    law, _ = saved(fishsim.fit(data, "von_bertalanffy", length="length_cm"), tmp_path)
    assert law.relation.mass_of(50.0) == pytest.approx(6e-6 * 50**3.2, rel=1e-6)


def test_a_trajectory_comes_back(tmp_path):
    made = sample("trajectory")
    fit = fishsim.fit(made.data, **made.options)
    predicted = fit.tables["predicted"]
    assert saved(fit, tmp_path)[0].mass_at(predicted["age"].to_numpy()) == pytest.approx(
        predicted["fitted"], rel=0.01
    )


@pytest.mark.parametrize("model", ["reference", "state_space"])
def test_a_series_comes_back_as_a_process_and_year_by_year(model, shipped, tmp_path):
    fit = fishsim.fit(shipped / "data" / "northern_cod_3k_mass_kg.csv", model)
    law, environment = saved(fit, tmp_path)
    assert law.mass_at(2.0) == pytest.approx(0.1993, rel=0.02)  # The mean of the table's first column.
    assert environment.reference_growth.mean == law.reference_growth
    offered = (tmp_path / "growth.yaml").read_text().splitlines()[-1].removeprefix("  # ")
    yearly = Environment.model_validate(YAML(typ="safe").load(offered)).reference_growth
    written = pd.read_csv(tmp_path / "reference_growth.csv")
    assert (yearly.first_year, yearly.values) == (1978, pytest.approx(written["reference_growth"], abs=1e-4))
    both = f"These 22 years alone average {written['reference_growth'].mean():.4g}"
    assert any(both in finding for finding in fit.findings[:3]) == (model == "state_space")


@pytest.mark.parametrize("variant", [1, 2, 3])
def test_millar_myers_in_mm_comes_back(variant, tmp_path):
    made = year_classes(np.random.default_rng(1), variant)
    data = made.data.assign(length_mm=10 * made.data["length_cm"]).drop(columns="length_cm")
    fit = fishsim.fit(data, **made.options | {"form": "inverse"})
    law, environment = saved(fit, tmp_path)
    effects = {name: {("growth", "effects", name): effect} for name, effect in law.effects.items()}
    assert environment.warnings(effects, range(2001, 2010)) == []
    table = made.options["covariates"].set_index("year").rename(columns={"biomass": "density"})
    length = law.length_at(2.0)
    for age in range(2, 8):
        length = law.length_after(length, age, law.level(Drivers(covariates=dict(table.loc[2001 + age]))))
    assert 10 * length == pytest.approx(
        fit.tables["residuals"].query("year == 2008 and age == 8")["fitted"].item()
    )


def test_millar_myers_on_masses_gives_the_masses_back(tmp_path):
    made = year_classes(np.random.default_rng(1), 2, noise=1e-3)
    data = made.data.assign(mass_g=0.007 * made.data["length_cm"] ** 3).drop(columns="length_cm")
    law, _ = saved(fishsim.fit(data, **made.options), tmp_path)
    assert 1000 * law.mass_at(2.0) == pytest.approx(data.query("age == 2")["mass_g"].mean(), rel=1e-3)


def test_effects_on_reference_growth_come_back(tmp_path):
    made = sample("series_covariates")
    fit = fishsim.fit(made.data, **made.options)
    law, _ = saved(fit, tmp_path)
    years = fit.tables["reference_growth"].merge(made.options["covariates"])
    design = np.column_stack([np.ones(len(years)), years["biomass"] / 1e6, years["temperature"]])
    expected = design @ np.linalg.lstsq(design, years["reference_growth"])[0]
    drivers = Drivers(
        covariates={"density": years["biomass"].to_numpy(), "temperature": years["temperature"].to_numpy()}
    )
    assert law.level(drivers) == pytest.approx(expected, rel=1e-6)


def test_open_ends_are_null_and_the_growth_file_repeats_the_warning(tmp_path):
    ages = np.repeat([1, 2, 3], 5)
    data = pd.DataFrame({"age": ages, "length_cm": 10 * ages + np.tile([1, 2, 3, 4, 5], 3)})
    fishsim.fit(data, "von_bertalanffy").save(tmp_path, tables_only=True)
    summary = strict_json(tmp_path / "fit.json")
    assert summary["format"] == 1
    assert (summary["parameters"]["l_inf"]["upper"], summary["parameters"]["l_inf"]["se"]) == (None, None)
    assert "# Warning: These data cannot determine l_inf" in (tmp_path / "growth.yaml").read_text("utf-8")


def test_groups_of_any_name_get_their_own_files_and_stay_text(tmp_path):
    names = ["../<b>x", "=b x", "$_$"]
    data = sample("von_bertalanffy").data.assign(area=names * 50)
    fit = fishsim.fit(data, "von_bertalanffy", by="area")
    groups = strict_json(fit.save(tmp_path) / "fit.json")["groups"]
    assert len({group["growth_file"] for group in groups.values()}) == 3
    assert "<b>x" not in (tmp_path / "report.html").read_text("utf-8")
    assert "\n'=b x," in (tmp_path / "residuals.csv").read_text("utf-8")
    for name in names:
        law, _ = saved(fit, tmp_path, groups[name]["growth_file"])
        assert law.k == pytest.approx(groups[name]["parameters"]["k"]["estimate"])


def test_a_law_that_no_scenario_takes_is_withheld():
    ages = np.linspace(0.002, 0.1, 20)
    fit = fishsim.fit(pd.DataFrame({"age": ages, "length_mm": 12 * -np.expm1(-40 * ages)}), "von_bertalanffy")
    assert fit.parameters.loc["k", "estimate"] == pytest.approx(40)
    assert fit.growth is None
    assert "There is no growth file" in fit.warnings[-1]


@pytest.mark.parametrize(
    ("case", "model", "figure", "label"),
    [
        ("means", "walford", None, "Mean length at age t + 1 (cm)"),
        ("means", "growth_rates", None, "Growth rate (cm per year)"),
        ("means", "curves", "curves", "Length (cm)"),
        ("fabens", "fabens", None, "Growth rate (cm per year)"),
        ("length_mass", "length_mass", "residuals", "Residual (log of observed / fitted)"),
        ("series_covariates", "reference", "effects", "G_RF less other effects (per year)"),
        ("millar_myers_1", "millar_myers", None, "Length (cm)"),
    ],
)
def test_figures_name_their_units(case, model, figure, label):
    made = sample(case)
    fit = fishsim.fit(made.data, **made.options | {"model": model})
    assert fit.plot(figure).axes[0].get_ylabel() == label
    with pytest.raises(FishsimError, match="no figure 'map'"):
        fit.plot("map")
