"""Stock Synthesis reports, against the program's own totals and those of a plain model."""

import gzip
import json
import random
import re

import numpy as np
import pandas as pd
import pytest

from fishsim.data.assessments.assessment import read_assessment
from fishsim.data.assessments.native import stock_synthesis_tables
from fishsim.data.assessments.native.stock_synthesis import read_report
from fishsim.errors import FishsimError
from tests.synthesis import YEARS, Model

HISTORY = list(YEARS[:-1])
THIRDS = (0.25, 0.25, 0.5)


@pytest.fixture
def read(tmp_path):
    def read_text(text):
        path = tmp_path / "Report.sso"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_report(path)

    return read_text


def totals(contents, fleet=None):
    slots = {name: slot.values for name, slot in contents.slots.items()}
    n, f, m = slots["numbers"], slots["fishing_mortality"], slots["natural_mortality"]
    own = contents.fleets[fleet] if fleet else slots
    caught = n * own["fishing_mortality"] / (f + m) * (1 - np.exp(-f - m))
    alive = np.exp(-f * slots["f_before_spawning"] - m * slots["m_before_spawning"])
    landed = caught * own.get("landed_share", 1)
    tables = {
        "ssb": n * alive * slots["maturity"] * slots.get("spawning_mass", slots["stock_mass"]),
        "recruits": n.iloc[:, :1],
        "total_biomass": n * slots["stock_mass"],
        "dead_catch": caught * own["catch_mass"],
        "dead_catch_numbers": caught,
        "retained_catch": landed * own.get("landings_mass", own["catch_mass"]),
        "discards": (caught - landed) * own.get("discard_mass", 0),
        "landed at 2": landed[[2]],
    }
    return pd.DataFrame({name: table.sum(axis=1) for name, table in tables.items()}).loc[f.index]


@pytest.mark.parametrize("name", ["simple_3.24", "simple_small_3.30", "sea_bass_3.24"])
def test_published_reports_give_their_own_totals(reference_data, name):
    folder, file = reference_data / "native" / "stock_synthesis", f"{name}_Report.sso.gz"
    expected = pd.read_csv(folder / "expected.csv").query("file == @file").set_index("year")
    about = json.loads((folder / "expected.json").read_text())["files"][file]
    contents = read_report(folder / file)
    found = totals(contents)
    assert found.index.tolist() == expected.index.tolist()
    for column in found.columns[:6]:
        np.testing.assert_allclose(found[column], expected[column], rtol=1e-4, err_msg=column)
    assert contents.slots["numbers"].values.index[-1] == about["forecast_years"][0]
    assert max(len(contents.fleets), 1) == about["fishing_fleets"]
    assert contents.warnings == []
    summary = read_assessment(folder / file).summary.loc[
        expected.index, ["ssb", "recruits", "biomass", "catch"]
    ]
    np.testing.assert_allclose(
        summary, expected[["ssb", "recruits", "total_biomass", "dead_catch"]], rtol=1e-4
    )
    for year, fbar in about.get("calculated_plain_mean_f_ages_4_15", {}).items():
        f = contents.slots["fishing_mortality"].values
        assert f.loc[int(year), contents.fbar].mean() == pytest.approx(fbar, rel=1e-4)


MODELS = {
    "3.24 with two sexes and discards": Model(old=True, sexes=2, discards_die=1.0),
    "discards that survive": Model(discards_die=0.4),
    "Pope's method": Model(pope=True),
    "late spawning, settling at age 1": Model(spawning=(1, 0.5), settling=(1, 1)),
    "a time of spawning that is not printed": Model(spawning=(1, 0.25), prints_time=False, settling=(1, 1)),
    "one sex of which a share spawns": Model(female_share=0.4),
    "eggs": Model(eggs=True, sexes=2),
    "empirical masses": Model(empirical=True),
    "growth patterns": Model(patterns=2),
    "seasons, areas and late recruits": Model(
        durations=THIRDS, areas=2, sexes=2, spawning=(2, 0.125), settling=(3, 0), discards_die=0.5
    ),
}


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_the_yearly_stock_has_the_models_totals(read, model):
    text, truth = model.run()
    contents, truth = read(text), truth.loc[HISTORY]
    assert list(contents.fleets) == ["Trawl", "Line"]
    for name, numbers in {None: [1, 3], "Trawl": [1], "Line": [3]}.items():
        dead, count, landed = (
            sum(truth[f"{column}:_{at}"] for at in numbers) for column in ("dead(B)", "dead(N)", "retain(B)")
        )
        expected = {
            "ssb": truth["ssb"],
            "recruits": truth["recruits"],
            "dead_catch": dead,
            "dead_catch_numbers": count,
            "retained_catch": landed,
            "discards": dead - landed,
            "landed at 2": sum(truth[f"landed at 2 by {at}"] for at in numbers),
        }
        found = totals(contents, name)
        for column, values in expected.items():
            np.testing.assert_allclose(
                found[column], values, rtol=2e-4, atol=1e-9, err_msg=f"{name} {column}"
            )
    assert contents.slots["numbers"].values.index.tolist() == list(YEARS)
    assert contents.slots["maturity"].values.max(axis=None) <= 1
    collapsed = model.areas * model.patterns * len(model.durations) > 1
    said = ["such as eggs"] * model.eggs + ["unit of its fecundity"] * model.empirical
    said += ["collapsed to one yearly stock"] * collapsed
    assert len(contents.warnings) == len(said), contents.warnings
    assert all(words in warning for words, warning in zip(said, contents.warnings, strict=True))


def test_m_follows_age_and_year_in_the_plus_group_too(read):
    m = read(Model(old=True).run()[0]).slots["natural_mortality"].values
    usual = 0.2 + 0.2 / np.arange(1, 7)
    np.testing.assert_allclose(m, [usual, usual + 0.03, usual, usual, usual], rtol=2e-4)


def test_eggs_without_a_maturity_do_not_pass_for_tonnes(read):
    contents = read(Model(eggs=True, empirical=True).run()[0])
    assert "the oldest are all mature" in contents.warnings[0]
    np.testing.assert_allclose(contents.slots["maturity"].values[5], 1, rtol=1e-4)


def test_undefined_values_of_fish_that_do_not_count_are_harmless(read):
    text = Model().run()[0]
    spoilt = re.sub(r"(bodywt .* label) \S+", r"\1 -nan(ind)", text)
    spoilt = re.sub(r"(Fecund .* label) 0", r"\1 -1e-09", spoilt)
    pd.testing.assert_frame_equal(totals(read(spoilt)), totals(read(text)))


@pytest.mark.parametrize(
    ("old", "new"), [("DEFINITIONS", "DEFINITIONS\nMaturity: 4 # options"), ("\nBiology_at_age", "\nOther")]
)
def test_a_fecundity_whose_unit_is_not_shown_is_a_warning(read, old, new):
    (warning,) = read(Model().run()[0].replace(old, new)).warnings
    assert "unit of its fecundity" in warning


def test_a_forecast_that_was_not_run_gives_no_survivors(read):
    assert read(Model(forecast=False).run()[0]).slots["numbers"].values.index.tolist() == HISTORY


@pytest.mark.parametrize(
    ("basis", "fbar", "words"),
    [
        ("_abs_F;_with_F=Z-M;_for_ages_2_4", range(2, 5), "plain mean of ages 2 to 4"),
        ("(F)/(Fmsy);_with_F=Z-M;_for_ages_1_3", range(1, 4), "a ratio"),
        ("_abs_F;_with_F=Exploit(bio)", None, "not a mean over ages"),
    ],
)
def test_fbar_is_given_only_where_the_report_states_ages(read, basis, fbar, words):
    contents = read(Model(basis=basis).run()[0])
    assert contents.fbar == fbar
    assert words in contents.notes[-1]


@pytest.mark.parametrize(
    ("column", "words"), [(4, "Bio_all"), (5, "SpawnBio"), (6, "Recruit_0"), (8, "dead(B)")]
)
def test_a_total_that_differs_from_the_reports_own_is_a_warning(read, column, words):
    text = Model().run()[0]
    row = re.search(r"^1 2003 TIME .*", text, re.MULTILINE)[0]
    cells = row.split()
    cells[column] = str(float(cells[column]) / 1.02)
    (warning,) = read(text.replace(row, " ".join(cells))).warnings
    assert words in warning
    assert re.search(r"by up to (2|1\.\d) %", warning)  # The catch is that of one fleet of two.


def test_the_way_that_a_report_was_saved_does_not_matter(read):
    text = Model().run()[0]
    clean = totals(read(text))
    spread = text.replace(" ", "\t").replace("\n", "\t\r\n\r\n")
    for content in gzip.compress(text.encode()), spread, text.encode("utf-16"):
        pd.testing.assert_frame_equal(totals(read(content)), clean)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda text: text.replace("\nNUMBERS_AT_AGE", "\nOTHER"), "no table NUMBERS_AT_AGE.*starter.ss"),
        (lambda text: text[:-60], "cut short in the table MEAN_BODY_WT"),
        (lambda text: text.replace("dead(N):_3", "other"), "no column 'dead.n.:_3'"),
        (lambda text: text + text, "more than one report"),
        (lambda _: "#V3.30.21\nComposition_Database\nYr Month\n2001 7\n", "Give the file Report.sso"),
        (lambda text: re.sub(r"(2002 B TIME) \S+", r"\1 -1.#IND", text), r"line \d+: .*'-1.#IND'"),
        (lambda text: re.sub(r"(2002 B TIME) \S+", r"\1", text), r"line \d+: .*each of its 6 ages"),
        (lambda text: re.sub(r"(2002 M TIME) \S+", r"\1 0", text), "no fish at mid-season"),
        (lambda text: re.sub(r"(2002 1 XX TIME) \S+", r"\1 900", text), "fewer fish than CATCH_AT_AGE"),
        (lambda text: re.sub(r".*2002 1 XX TIME.*\n", "", text), "no rows for fleet 1, morph 1, yr 2002"),
        (lambda text: text.replace("Durations: 1.0", "Durations: 0.25"), "a year lasts 3 months"),
    ],
)
def test_a_faulty_report_is_refused_with_its_cause(read, spoil, words):
    with pytest.raises(FishsimError, match=words):
        read(spoil(Model().run()[0]))


def test_limits_hold_after_decompression(read, monkeypatch):
    with pytest.raises(FishsimError, match="more than 2,000,000 lines"):
        read(gzip.compress(b"\n" * 2_000_001))
    monkeypatch.setattr(stock_synthesis_tables, "_MOST_BYTES", 1_000_000)
    with pytest.raises(FishsimError, match="larger than 1 MB"):
        read(gzip.compress(b" " * 1_000_001))


def mutated(text, rng):
    lines = text.split("\n")
    at = rng.randrange(len(lines))
    words = lines[at].split() or [""]
    words[rng.randrange(len(words))] = rng.choice(
        ["", "0", "-1", "7", "1e29", "1e-320", "nan", "_", "²", "x 1"]
    )
    changes = [[], [lines[at]] * 2, [rng.choice(lines)], *[[" ".join(words)]] * 5]
    return (
        text[: rng.randrange(len(text))]
        if rng.random() < 0.1
        else "\n".join([*lines[:at], *rng.choice(changes), *lines[at + 1 :]])
    )


def test_a_mutated_report_is_refused_warned_of_or_right(read):
    text, truth = Model(discards_die=1.0).run()
    rng = random.Random(12)
    for _ in range(50):
        try:
            contents = read(mutated(text, rng))
        except FishsimError:
            continue
        if not contents.warnings:
            found = totals(contents)
            np.testing.assert_allclose(found["ssb"], truth.loc[HISTORY, "ssb"], rtol=2e-3)
            np.testing.assert_allclose(found["dead_catch"], contents.catch, rtol=2e-3)
