"""Starting numbers from bootstrap or MCMC draws."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fishsim
from fishsim.data.tables.draws import read_draws
from fishsim.report.assumed.assumptions import assumptions
from fishsim.simulation.batch import Batch
from tests.stocks import cod

DRAWS = [[900.5, 400.0, 0.0], [1200.0, 310.25, 80.0], [700.0, 520.0, 130.0], [1000.0, 450.0, 95.5]]
AGES = range(2, 5)


def drawn(draws=DRAWS, **changes):
    stock = {
        "stock.recruit_age": 2,
        "stock.max_age": 4,
        "stock.initial": {"model": "numbers", "draws": draws},
    }
    return cod(stock, {"replicates": 4, "management": {"rule": "constant_f", "f": 0.3}}, changes)


def written(folder, header="", row="{1},{2},{3}", draws=DRAWS):
    lines = [header] * bool(header) + [row.format(index + 1, *draw) for index, draw in enumerate(draws)]
    (path := folder / "boot.csv").write_text("\n".join(lines))
    return path


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", "{1},{2},{3}"),
        ("", " {1} {2}  {3} "),
        ("", "{1}\t{2}\t{3}\t"),
        ("", "{0},{1},{2},{3}"),
        ("", "{0}00 {1} {2} {3}"),
        ("", "run{0},{1},{2},{3}"),
        ("2,3,4", "{1},{2},{3}"),
        ("2,3,4+", "{1},{2},{3}"),
        ("2,3,+gp", "{1},{2},{3}"),
        (",2,3,4", "{0},{1},{2},{3}"),
        ('"","V1","V2","V3"', '"{0}",{1},{2},{3}'),
        ("N[1],N[2],N[3]", "{1},{2},{3}"),
        ("iter;age4;age3;age2;ssb", "{0};{3};{2};{1};7"),
        ("draw,young,adult,old", "{0},{1},{2},{3}"),
    ],
)
def test_files_read_alike(tmp_path, header, row):
    assert read_draws(written(tmp_path, header, row), AGES).tolist() == DRAWS


@given(st.integers(2, 6), st.integers(1, 8), st.integers(0, 2**32), st.booleans(), st.sampled_from(", \t;"))
def test_any_draws_come_back(tmp_path_factory, ages, rows, seed, headed, separator):
    draws = np.random.default_rng(seed).lognormal(6, 2, (rows, ages)).round(2) + 0.005
    lines = [range(ages)] * headed + [[f"{value:.4f}" for value in draw] for draw in draws]
    path = tmp_path_factory.mktemp("draws") / "boot.txt"
    path.write_text("\n".join(separator.join(map(str, line)) for line in lines))
    assert read_draws(path, range(ages)) == pytest.approx(draws)


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        ("1,2,3", "{1},{2},{3}", "names the ages 1, 2 and 3, and the stock has ages 2 to 4"),
        ("", "{1},{2}", "2 column.* for the 3 ages"),
        ("", "{0},{1},{2}", "2 column.* beside the one that labels"),
        ("", "{1},{2},{3},{3}", "4 column"),
        ("a2,a3,a4", "{1},NA,{3}", "line 2.*age 3 is missing"),
        ("", "{1},-{2},{3}", "line 1.*age 3 is negative"),
    ],
)
def test_a_file_that_does_not_fit_is_refused(tmp_path, header, row, message):
    with pytest.raises(fishsim.FishsimError, match=f"(?s)boot.csv.*{message}"):
        drawn({"file": str(written(tmp_path, header, row))})


def test_each_replicate_runs_as_its_row_would_alone():
    model = fishsim.StockModel(drawn(replicates=6))
    alone = [
        fishsim.StockModel(drawn(replicates=1, **{"stock.initial": {"model": "numbers", "numbers": draw}}))
        for draw in DRAWS
    ]
    for each in (model, *alone):
        while each.running:
            each.step()
    assert model.biomass == pytest.approx([alone[index % 4].biomass[0] for index in range(6)], rel=1e-12)


def test_rows_do_not_depend_on_blocks_or_cases():
    cases = [drawn(replicates=9, **{"management.f": f}) for f in (0.1, 0.2)]
    model = fishsim.StockModel(Batch.of(cases).part([0, 1], range(3, 6)))
    assert model.abundance == pytest.approx([sum(DRAWS[row]) for row in (3, 0, 1)] * 2)


def test_the_resolved_scenario_needs_no_file(tmp_path):
    scenario = drawn({"file": str(path := written(tmp_path))})
    assert scenario.stock.initial.numbers == pytest.approx(np.mean(DRAWS, axis=0))
    assert "in turn from 4 draws" in dict(assumptions(scenario._runs))["Start"]
    path.unlink()
    (resolved := tmp_path / "resolved.yaml").write_text(scenario.to_yaml())
    assert fishsim.run(resolved).yearly.equals(fishsim.run(scenario).yearly)


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"replicates": 3}, "use only the first 3"),
        ({"stock.initial.sd": 0.2}, "on top of"),
        ({"stock.initial.numbers": [1, 0.4, 0.1]}, "counted as stock.numbers_in"),
    ],
)
def test_doubtful_uses_warn(changes, warning):
    assert not drawn().warnings()
    assert warning in "".join(drawn(**changes).warnings())


def test_numbers_or_draws_are_needed_for_every_age():
    with pytest.raises(fishsim.FishsimError, match=r"(?s)initial\.numbers.*missing"):
        cod({"stock.initial": {"model": "numbers"}})
    with pytest.raises(fishsim.FishsimError, match=r"2 value.* 3 ages"):
        drawn([[1, 2, 3], [1, 2]])
