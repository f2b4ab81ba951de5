"""Windows paths between double quotes, where YAML takes a backslash for an escape."""

import pytest

import fishsim
from fishsim.scenario.yaml_text import parse_yaml


@pytest.mark.parametrize("path", [r"C:\Users\me\g.csv", r"data\g.csv", r"data\new.csv", r"data\temp.csv"])
@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("environment.reference_growth", '{file: "PATH"}'),
        ("environment.reference_growth.file", '"PATH"'),
        ("stock.growth", '"PATH"'),
        ("sweep", '{stock.growth: [a.yaml, "PATH"]}'),
    ],
)
def test_the_message_names_the_backslash_and_the_mend(cli, tmp_path, path, key, value):
    value = value.replace("PATH", path)
    (tmp_path / "mine.yaml").write_text(f"name: Ærø\n{key}: {value}\n", encoding="utf-8")
    in_file, in_flag = cli("check", "mine.yaml"), cli("check", "hunger_years", "--set", f"{key}={value}")
    assert in_file.err.startswith("Error: mine.yaml, line 2: ")
    for outcome in (in_file, in_flag):
        assert (outcome.code, "backslash" in outcome.err, "single quotes" in outcome.err) == (2, True, True)


@pytest.mark.parametrize(
    ("written", "read"),
    [
        (r"'data\new.csv'", r"data\new.csv"),
        (r"data\new.csv", r"data\new.csv"),
        (r'"data\\new.csv"', r"data\new.csv"),
        (r'"data\/\u00e5r.csv"', "data/år.csv"),
    ],
)
def test_a_path_that_is_written_rightly_is_read(written, read):
    assert parse_yaml(f"file: {written}", "text") == {"file": read}


def test_escapes_in_other_text_are_meant(cli, tmp_path):
    resolved = cli("check", "hunger_years", "--resolved", "--set", r'description="From\tdata\new.csv"')
    (tmp_path / "saved.yaml").write_text(resolved.out, encoding="utf-8")
    assert fishsim.load_scenario("saved.yaml").description == "From\tdata\new.csv"
