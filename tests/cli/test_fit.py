import inspect
import json
from pathlib import Path

import pandas as pd
import pytest

import fishsim
from fishsim.cli.fit import command
from tests.fitting.test_sexes import sample


def test_reference_writes_the_series_a_growth_file_figures_and_a_report(cli, shipped):
    done = cli(
        "fit",
        shipped / "data" / "northern_cod_3k_mass_kg.csv",
        "--model",
        "reference",
        "--catabolism",
        0.3781,
    )
    folder = Path("outputs/northern_cod_3k_mass_kg")
    assert (done.code, done.err) == (0, "")
    assert "1988 to 1994" in done.out
    assert {"growth.yaml", "report.html", "reference_growth.png", "residual_grid.png"} <= {
        p.name for p in folder.iterdir()
    }
    assert list(pd.read_csv(folder / "reference_growth.csv"))[:5] == [
        "year",
        "reference_growth",
        "lower",
        "upper",
        "n",
    ]
    assert json.loads((folder / "fit.json").read_text())["parameters"]["catabolism"]["estimate"] == 0.3781


def test_a_spreadsheet_export_with_flags(cli):
    rows = [
        f"{lake};{age};{scale * 30 * (1 - 0.7**age):.6f}"
        for lake, scale in (("A", 1), ("B", 2))
        for age in range(1, 7)
    ]
    Path("perch.csv").write_text("\n".join(["See;Jahre;Wert", *rows]).replace(".", ","), encoding="utf-16")
    flags = ["--age", "Jahre", "--length", "Wert", "--unit", "cm", "--where", "See=B", "--fix", "t0=0"]
    done = cli("fit", "perch.csv", "--model", "von_bertalanffy", *flags, "-o", "out", "--tables-only")
    summary = json.loads(Path("out/fit.json").read_text())
    assert (done.code, summary["n"], summary["unit"]) == (0, 6, "cm")
    assert summary["parameters"]["l_inf"]["estimate"] == pytest.approx(60)
    assert not Path("out/report.html").exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--model", "gompers"], "Did you mean 'gompertz'"),
        (["--model", "gompertz", "--fix", "g"], "as in --fix t0=0"),
        (["--model", "gompertz", "--by", "sex"], "sex"),
        (["--model", "millar_myers", "--covariates", "absent.csv"], "absent.csv"),
        (["--model", "state_space"], "no years"),
    ],
)
def test_a_mistake_exits_with_one_message_and_writes_nothing(cli, shipped, flags, message):
    done = cli("fit", shipped / "data" / "gizzard_shad.csv", *flags)
    assert (done.code, done.err.count("\n")) == (2, 1)
    assert message in done.err
    assert not Path("outputs").exists()


def test_the_command_offers_every_keyword_of_the_function():
    assert inspect.signature(fishsim.fit).parameters.keys() <= inspect.signature(command).parameters.keys()


def test_a_fit_by_sex_prints_a_line_that_a_scenario_takes(cli):
    sample(2, 1).to_csv("fish.csv", index=False)
    flags = ("--model", "von_bertalanffy", "--by", "sex", "--female", 2, "--intervals", "wald")
    line = cli("fit", "fish.csv", *flags, "-o", "a, b", "--tables-only").out.splitlines()[-1]
    Path("lake.yaml").write_text(f"stock:\n  max_age: 5\n  natural_mortality: 0.2\n{line}\n")
    assert fishsim.load_scenario("lake.yaml").stock.sexes.male.growth.l_inf == pytest.approx(50, rel=1e-5)
