"""Scenarios and results as Python objects."""

import copy
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import fishsim

STOCK = {
    "max_age": 4,
    "plus_group": False,
    "natural_mortality": 0.2,
    "growth": {"model": "von_bertalanffy", "w_inf": 5, "k": 0.3, "t0": 0},
    "recruitment": {"model": "constant", "recruits": 1000},
}
DATA = {"name": "<b>$x$", "years": 3, "stock": STOCK, "management": {"rule": "constant_f", "f": 0.3}}
NOISY = {"replicates": 5, "stock.recruitment.noise": {"sd": 0.4}}


@pytest.fixture(scope="module")
def result():
    changes = {"cases": {"low": {"management.f": 0.1}, "long": {"years": 4, "stock.max_age": 5}}}
    changes |= {"sweep": {"stock.natural_mortality": [0.4, 0.2]}, "units": {"mass": "g"}}
    return fishsim.run(fishsim.load_scenario(DATA, NOISY | changes | {"analysis.tables": ["replicates"]}))


@pytest.fixture(scope="module")
def fitted():
    ages = np.arange(1, 9)
    return fishsim.fit(pd.DataFrame({"age": ages, "length_cm": (60 - 60 * 0.7**ages).round()}), "gompertz")


def test_a_scenario_is_built_changed_and_saved(tmp_path):
    ways = fishsim.Scenario(DATA), fishsim.Scenario(**DATA), fishsim.Scenario.model_validate(DATA)
    assert {one.to_yaml() for one in ways} == {fishsim.load_scenario(DATA).to_yaml()}
    changed = ways[2].with_values({"management.f": 0.45})
    assert fishsim.run(changed.save(tmp_path / "a.yaml"))["f"].iloc[0] == 0.45
    assert ways[2].management.f == 0.3

    with pytest.raises(fishsim.FishsimError, match="replace=True"):
        ways[0].save(tmp_path / "a.yaml")
    assert fishsim.load_scenario(ways[0].save(tmp_path / "a.yaml", replace=True)).management.f == 0.3
    assert [path.name for path in tmp_path.iterdir()] == ["a.yaml"]


def test_pydantics_changed_copy_runs_as_changed():
    longer = fishsim.Scenario(DATA).model_copy(update={"years": 6})
    assert fishsim.run(longer)["year"].max() == 7
    with pytest.raises(fishsim.FishsimError, match="years"):
        fishsim.run(longer.model_copy(update={"years": -1}))


def test_what_cannot_be_built_or_saved_is_refused(tmp_path):
    class Mine(fishsim.Rule):
        pass

    with pytest.raises(fishsim.FishsimError, match="Did you mean 'years'"):
        fishsim.Scenario(DATA, yeras=3)
    with pytest.raises(fishsim.FishsimError, match="load_scenario"):
        fishsim.Scenario("cod.yaml")
    with pytest.raises(fishsim.FishsimError, match="your Mine"):
        fishsim.Scenario(DATA, cases={"a": {"management": Mine()}}).save(tmp_path)


def test_a_model_warns_of_the_cases_that_it_leaves_out(result):
    with pytest.warns(UserWarning, match="leaves out this scenario's cases and sweep"):
        fishsim.StockModel(result.scenario)
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        assert fishsim.StockModel(result.scenario.with_values({"sweep": None}).case("long")).setup.years == 4


@pytest.mark.parametrize("copied", [copy.copy, copy.deepcopy, lambda one: pickle.loads(pickle.dumps(one))])
def test_a_copy_is_a_whole_result_of_its_own(result, fitted, copied, tmp_path):
    for one, column in ((result, "ssb"), (fitted, "estimate")):
        twin = copied(one)
        assert type(twin) is type(one)
        assert twin.equals(one)
        assert twin.save(tmp_path / column, tables_only=True).is_dir()
        twin.loc[:, column] = -1.0
        assert (one[column] != -1).all()
    assert copy.deepcopy(result).metrics is not result.metrics


def test_plot_is_pandas_own_with_its_arguments(result):
    for draw in (result.plot, result.plot.line):
        axes = draw(x="year", y="ssb", ax=Figure().subplots())
        np.testing.assert_array_equal(axes.lines[0].get_xydata(), result[["year", "ssb"]])


def test_a_figure_goes_into_the_given_axes(fitted):
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert fitted.plot(ax=left) is figure
    own = fitted.plot().axes[0]
    assert figure.axes == [left, right]
    assert left.get_ylabel() == own.get_ylabel()
    np.testing.assert_array_equal(left.lines[0].get_xydata(), own.lines[0].get_xydata())

    labels = [axes.get_xlabel() for axes in fitted.plot("residuals").axes]
    fitted.plot("residuals", ax=right)
    assert [axes.get_xlabel() for axes in figure.axes[1:]] == labels
    assert all(axes.get_position().x0 > 0.5 for axes in figure.axes[1:])
    fitted.plot("residuals", ax=(pair := Figure().subplots(2)))
    assert [axes.get_xlabel() for axes in pair] == labels
    with pytest.raises(fishsim.FishsimError, match="has 2 panel"):
        fitted.plot("residuals", ax=Figure().subplots(3))


def test_a_notebook_shows_the_summary_as_text(result, fitted):
    assert "&lt;b&gt;$x$" in result._repr_html_()
    assert "mean catch" in result._repr_html_()
    assert "l_inf" in fitted._repr_html_()


def test_the_dataset_has_every_replicate_by_age(result):
    arrays = result.to_dataset()
    assert arrays.numbers_at_age.dims == ("case", "stock.natural_mortality", "replicate", "year", "age")
    table = result.replicates.set_index(list(arrays.ssb.dims))["ssb"]
    np.testing.assert_allclose(arrays.ssb.to_series()[table.index], table, rtol=1e-12)

    low = arrays.sel({"case": "low", "stock.natural_mortality": 0.4})
    survived = low.numbers_at_age.sel(year=3, age=2) / low.numbers_at_age.sel(year=2, age=1)
    np.testing.assert_allclose(survived, np.exp(-0.5), rtol=1e-8)
    np.testing.assert_allclose(low.mass_at_age.sel(year=1, age=2), 5000 * (1 - np.exp(-0.6)) ** 3)
    assert low.mass_at_age.attrs == {"units": "g"}
    assert low.numbers_at_age.sel(age=5).isnull().all()
    assert low.ssb.sel(year=5).isnull().all()
    assert result.to_dataset(replicates=2).identical(arrays.sel(replicate=[1, 2]))


def test_a_run_that_cannot_be_repeated_gives_no_dataset():
    class Forgetful(fishsim.Rule):
        def advise(self, seen):
            return fishsim.Advice(f=next(rates))

    rates = iter(np.linspace(0.1, 0.9, 50))
    with pytest.raises(fishsim.FishsimError, match="gave other numbers"):
        fishsim.run(DATA | {"management": Forgetful()}).to_dataset()
