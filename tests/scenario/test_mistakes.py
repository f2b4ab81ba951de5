"""Each mistake gets exit code 2 and one message with the file, the line, the cause and the mend."""

import pytest

GOOD = """\
format: 1
years: 3
stock:
  max_age: 12
  natural_mortality: 0.2
  growth:
    model: reference
    reference_growth: 0.454
    catabolism: 0.377
  initial: {model: equilibrium, f: 0.5}
environment:
  reference_growth:
    - 0.4
    - 0.3
    - 0.5
fishery:
  selectivity: {model: knife_edge, mass: 0.914}
management: {rule: constant_f, f: 0.4}
"""
SERIES = "\n    - 0.4\n    - 0.3\n    - 0.5"
GROWTH = "model: reference\n    reference_growth: 0.454\n    catabolism: 0.377"
BOMB = "a: &a [1, 1, 1, 1, 1, 1, 1, 1, 1]\n" + "".join(
    f"{name}: &{name} [{', '.join([f'*{earlier}'] * 9)}]\n"
    for earlier, name in zip("abcdefgh", "bcdefghi", strict=True)
)

# What is replaced, by what, the line that is named, and words of the message.
MISTAKES = [
    (
        "natural_mortality",
        "natural_mortalty",
        5,
        "Unknown key 'natural_mortalty'. Did you mean 'natural_mortality'?",
    ),
    ("years", "Years", 2, "Did you mean 'years'?"),
    ("model: reference", "modle: reference", 7, "Did you mean 'model'?"),
    ("model: reference", "model: referense", 7, "Did you mean 'reference'?"),
    ("years: 3", "years: 3\nyears: 4", 3, "Duplicate key 'years': it is also on line 2"),
    ("years: 3", "years: three", 2, "Expected a number, found 'three'. Write a number."),
    ("years: 3", "years: 2.5", 2, "Expected a whole number"),
    ("years: 3", "years: true", 2, "Expected a number"),
    ("max_age: 12", "max_age: [12]", 4, "found a list"),
    ("  max_age: 12\n", "", 3, "stock.max_age: This key is missing"),
    ("mortality: 0.2", "mortality: 0,2", 5, "decimal point"),
    ("f: 0.4", "f: 0,4", 18, "decimal point"),
    ("mortality: 0.2", "mortality: .nan", 5, "Expected a number"),
    ("mortality: 0.2", "mortality: 1e999", 5, "not finite"),
    ("mortality: 0.2", "mortality: -0.2", 5, "must be at least 0"),
    ("mortality: 0.2", "mortality: 20", 5, "write 0.2 or '20 %'"),
    ("mortality: 0.2", "mortality: 0", 5, "plus group grows without end"),
    ("mortality: 0.2", "mortality: [0.2, 0.3]", 5, "2 value(s) are given for the 12 ages"),
    ("years: 3", "years: 5", 12, "too short: its 3 value(s) end in year 3"),
    ("- 0.3", "- -0.5", 14, "below −K = -0.377"),
    ("- 0.3", "- 30", 14, "write 0.3 or '30 %'"),
    ("0.454", "45.4", 8, "write 0.454 or '45.4 %'"),
    ("- 0.3", "- 8", 14, "write 0.08 or '8 %'"),
    (SERIES, " {model: ar1, mean: 0.4, sd: 12}", 12, "write 0.12"),
    ("f: 0.4", "f: [0.4, 0.3, 0.2]", 18, "use the rule f_schedule"),
    ("f: 0.4", "f: inital", 18, "or initial"),
    ("format: 1", "cases:\n  a: {stock: {max_age: 5}}", 2, "replaces a block whole"),
    ("0.377", "37.7", 9, "write 0.377"),
    ("f: 0.4", "f: 40", 18, "above max_f"),
    ("mass: 0.914", "mass: 45 cm", 17, "'cm' is not a unit of this value"),
    ("mass: 0.914", "mass: 1, age: 3", 17, "exactly one of mass, length, age"),
    ("mass: 0.914", "length: 45", 17, "length_mass"),
    ("{model: knife_edge, mass: 0.914}", "0.914", 17, "Expected a block of keys"),
    (GROWTH, "{model: von_bertalanffy, l_inf: 90, k: 0.1}", 10, "G_RF drives reference growth only"),
    (GROWTH, "{model: von_bertalanffy, l_inf: 90, k: 0.1, t0: 1.4}", 7, "t0 = 1.4 gives a negative size"),
    (GROWTH, "{model: moreau, w_inf: 2, k: 0.3, c: 12, ts: 0.3}", 7, "c = 12 drives size below zero"),
    (GROWTH, GROWTH + "\n    length_mass: {a: 0.01}", 10, "mass_unit: g"),
    (GROWTH, "file: nowhere.yaml", 6, "There is no file nowhere.yaml"),
    (SERIES, " {file: g.csv}", 12, "too short: it covers 1990 to 1991"),
    (SERIES, " {file: gap.csv}", 12, "has a gap"),
    ("format: 1", "format: 2", 1, "Upgrade fishsim"),
    ("  max_age", "\tmax_age", 4, "spaces in place of tabs"),
    ("f: 0.5}", "f: 0.5", 11, "begins on line 10"),
    ("years: 3", "years: !!python/object/apply:os.getcwd []", 2, "plain data"),
    ("years: 3", "years: *later", 2, "no anchor"),
    ("years: 3", "years: &self [*self]", 2, "no anchor"),
    ("years: 3", "years: " + "[" * 99 + "]" * 99, 2, "nested more than 30"),
    ("years: 3\n", BOMB, 7, "limit of 500,000 values"),
    ("years: 3", "years: 1e9", 2, "at most 5,000"),
    ("max_age: 12", "max_age: 1e6", 4, "at most 300"),
    ("format: 1", "replicates: 1e12", 1, "at most 1,000,000"),
    (
        "format: 1",
        "sweep: {seed: {from: 1, to: 999, count: 999}, stock.initial.f: {from: 0, to: 1, count: 99}}",
        1,
        "limit is 10,000",
    ),
    (
        "format: 1",
        "cases:\n  a: {}\n  b: {stock.natural_mortalty: 0.3}",
        3,
        "Did you mean 'natural_mortality'? (In case 'b'.)",
    ),
    ("format: 1", "cases:\n  a: {years.first: 2}", 2, "cannot be set inside years"),
    ("format: 1", "cases:\n  a: {name: other}", 2, "the same for all cases"),
    ("format: 1", "sweep:\n  management.f: [0.1, 9]", 2, "(In management.f = 9.)"),
    ("format: 1", "sweep:\n  management.f: 0.1", 2, "Write a list"),
    ("format: 1", "sweep:\n  management.f: {from: 0, to: 1, step: 0.1}", 2, "Unknown key 'step'"),
    ("format: 1", "metrics: {periods: {late: [2, 9]}}", 1, "not a period within the run's years"),
]


@pytest.mark.parametrize(("old", "new", "line", "words"), MISTAKES, ids=[mistake[3] for mistake in MISTAKES])
def test_a_mistake_in_the_file(cli, tmp_path, old, new, line, words):
    (tmp_path / "mine.yaml").write_text(GOOD.replace(old, new, 1), encoding="utf-8")
    (tmp_path / "g.csv").write_text("year,g\n1990,0.4\n1991,0.3\n")
    (tmp_path / "gap.csv").write_text("year,g\n1990,0.4\n1991,NA\n1992,0.3\n1993,0.3\n")
    outcome = cli("run", "mine.yaml")
    assert outcome.code == 2
    assert outcome.err.startswith(f"Error: mine.yaml, line {line}: ")
    assert words in outcome.err
    assert outcome.err.count("\n") == 1
    assert not (tmp_path / "outputs").exists()


def test_a_bad_value_in_a_series_file_is_traced_to_its_line(cli, tmp_path):
    (tmp_path / "mine.yaml").write_text(GOOD.replace(SERIES, " {file: g.csv}"))
    (tmp_path / "g.csv").write_text("year,g\n1990,0.4\n1991,45.4\n1992,0.3\n")
    assert "g.csv, line 3: environment.reference_growth" in cli("check", "mine.yaml").err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["good_vs_bad_yeer"], "Did you mean 'good_vs_bad_year'?"),
        (["good_vs_bad_year", "--set", "years"], "--set years: The = and the value are missing"),
        (
            ["good_vs_bad_year", "--set", "stock.max_aeg=3"],
            "--set stock.max_aeg=3: stock.max_aeg: Unknown key",
        ),
        (["good_vs_bad_year", "--replicates", "0"], "--replicates 0: replicates: 0 is too low"),
        (
            [
                "good_vs_bad_year",
                "--replicates",
                "1000000",
                "--set",
                "years=5000",
                "--set",
                "steps_per_year=366",
            ],
            "cohort-steps",
        ),
        (
            ["good_vs_bad_year", "--replicates", "1000000", "--set", "analysis.tables=[replicates]"],
            "limit is 5,000,000",
        ),
        (["empty.yaml"], "found nothing"),
        (["large.yaml"], "large.yaml"),
        (["good_vs_bad_year", "-o", "empty.yaml"], "not a folder"),
    ],
)
def test_a_mistake_in_the_command(cli, tmp_path, arguments, words):
    (tmp_path / "empty.yaml").write_text("# nothing yet\n")
    (tmp_path / "large.yaml").write_text(GOOD + "#" * 1_000_000)
    outcome = cli("run", *arguments)
    assert outcome.code == 2
    assert words in outcome.err


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("mass: 0.914", "mass: 914", "fishery.selectivity is at 914 kg, but the fish grow to 10.7 kg"),
        ("environment:", "environment:\n  temperature: 3", "the temperature series does nothing"),
        (GROWTH, GROWTH + "\n    effects: {prey: {slope: 1}}", "'prey' has no series"),
    ],
)
def test_what_is_allowed_but_unlikely_gets_a_warning(cli, tmp_path, old, new, words):
    (tmp_path / "mine.yaml").write_text(GOOD.replace(old, new, 1))
    outcome = cli("check", "mine.yaml")
    assert outcome.code == 0
    assert words in outcome.err
