"""Uploads, the fields of the start page, and messages in their words."""

import gzip
import inspect
import io
import re
import zipfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

pytest.importorskip("shiny")

import fishsim
from fishsim.app.fitted_growth import fit_upload
from fishsim.app.forms import uploads
from fishsim.app.forms.fields import ASSESSMENT, GROWTH, NUMBERS, SHEET
from fishsim.app.forms.starts import started
from fishsim.app.forms.uploads import Upload
from fishsim.app.forms.wording import on_the_page, refusal
from tests import plain_life
from tests.conditioning.assessed import simulated, write

SIZES = b"age,length\n1,13.3\n2,17.6\n3,20.9\n4,23.1\n5,24.8\n6,25.9\n"


@pytest.fixture
def received(tmp_path):
    """Make an upload of files that lie, as Shiny leaves them, under numbers."""

    def receive(files):
        for number, content in enumerate(files.values()):
            (tmp_path / str(number)).write_bytes(content)
        return Upload.of([(name, tmp_path / str(number)) for number, name in enumerate(files)])

    return receive


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def refused(call, *arguments):
    with pytest.raises(fishsim.FishsimError) as caught:
        call(*arguments)
    return refusal(caught.value)


@pytest.mark.parametrize("unit", ["mm", "cm"])
def test_the_name_of_an_upload_gives_its_unit(received, unit):
    growth = fit_upload(received({f"shad_{unit}.csv": SIZES}), "von_bertalanffy", {}).fit.growth
    assert growth["l_inf"].endswith(unit)


def test_a_refused_table_is_answered_in_the_pages_words(received):
    message = refused(fit_upload, received({"mine.csv": b"a,b\n1,2\n"}), "gompertz", {})
    assert re.match(r"mine\.csv: .*“Length column”", message)


@pytest.mark.parametrize(
    "files",
    [
        {"a.zip": zipped({"a.csv": b"1" * 60_000})},
        {"a.zip": zipped({"a.xlsx": zipped({"xl/workbook.xml": b"1" * 60_000})})},
        {"a.rds": gzip.compress(b"1" * 60_000)},
        {"a.gz": gzip.compress(b"1" * 30_000), "b.zip": zipped({"b.gz": gzip.compress(b"1" * 30_000)})},
    ],
)
def test_an_upload_is_limited_when_unpacked(received, monkeypatch, files):
    received(files)
    monkeypatch.setattr(uploads, "MOST_UNPACKED_BYTES", 50_000)
    assert "Unpacked, the" in refused(received, files)


def test_several_files_share_the_limits(received):
    assert "over 5 MB" in refused(received, {"a": b"1" * 2_600_000, "b": b"2" * 2_600_000})
    assert "301 files" in refused(
        received({"a.zip": zipped(dict.fromkeys(map(str, range(301)), b""))}).opened
    )


@given(st.text("./\\:a ", max_size=12))
def test_no_name_leads_out_of_the_folder(name):
    with Upload({"a.zip": zipped({f"{name}/x": b"1", "b": b"2"})}).opened().on_disk() as folder:
        assert sorted(path.read_bytes() for path in folder.rglob("*") if path.is_file()) == [b"1", b"2"]


def test_an_index_reads_only_what_was_uploaded(received, tmp_path):
    (other := tmp_path / "other.dat").write_text("private")
    upload = received({"index.txt": "\n".join(["Cod", "1", *[str(other)] * 8]).encode()})
    assert "not among the uploaded files" in refused(started, ASSESSMENT, {}, upload)


def test_a_zipped_folder_gives_the_scenario_of_init(received, tmp_path):
    folder = write(simulated(years=12), tmp_path / "made_up")
    files = {f"work/made_up/{path.name}": path.read_bytes() for path in folder.iterdir()}
    upload = received({"all.zip": zipped(files | {"__MACOSX/work/._m.csv": b"\0"})}).opened()
    scenario = started(ASSESSMENT, {"blim": "2 kt", "ftarget": "30 %", "recent": " 3 ", "fbar": ""}, upload)
    expected = fishsim.init(folder, blim=2000, ftarget=0.3, recent=3)
    assert scenario.as_data() == expected.as_data() | {"cautions": list(map(on_the_page, expected.cautions))}


def test_each_option_of_init_has_a_field():
    options = inspect.signature(fishsim.init).parameters.keys() - {"assessment", "output"}
    assert options - {*SHEET.fields, *ASSESSMENT.fields} == {"covariates", "covariate"}


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("No unit. If they are g, add --unit g.", "No unit. If they are g, add “Unit of size: g”."),
        ("Read it; --sheet chooses another.", "Read it; “Sheet” chooses another."),
        ("Two. Choose, as in --sheet fish.", "Two. Choose, as in “Sheet: fish”."),
        ("Mixed. Add --by 'sex' or --where 'sex=F'.", "Mixed. Add “Only rows where: sex=F”."),
        ("A guess. Name it with --maturity, or edit the file.", "A guess."),
        ("Kept unless --no-plus-group is given.", "Kept unless “Plus group: no” is given."),
        ("It is noisy; --model state_space is better. Mind.", "It is noisy. Mind."),
        ("No size. For Z, use `fishsim fit --model catch_curve`.", "No size."),
        ("--by gives 99 groups.", "“by” gives 99 groups."),
        ("No column 'x --age' in a--b.csv. It's odd.", "No column 'x --age' in a--b.csv. It's odd."),
    ],
)
def test_a_flag_becomes_its_field(message, expected):
    assert on_the_page(message, GROWTH.fields) == expected


def test_no_flag_in_the_source_survives():
    source = " ".join(
        path.read_text(encoding="utf-8") for path in Path(fishsim.__file__).parent.rglob("*.py")
    )
    flags = set(re.findall(r" (--[a-z][a-z-]*[a-z])\b", source))
    assert len(flags) > 50
    assert not [flag for flag in flags if "--" in on_the_page(f"{flag} is wrong. Give {flag} 3 (or {flag}).")]


NUMBERS_OF_A_FISH = {"l_inf": "600 mm", "k": "0.3", "t0": "-0.1", "f": "0.4", "natural_mortality": "0.3"}


def test_life_history_numbers_give_the_yield_of_a_plain_integral(monkeypatch):
    texts = {"first_capture": "25 cm", "limit": "350", "compare": "400-500", "release_survival": "80%"}
    scenario = started(NUMBERS, NUMBERS_OF_A_FISH | texts | {"length_mass": "50 cm, 1 kg"}, None)
    assert list(scenario.cases) == ["350 mm minimum (now)", "400 to 500 mm slot"]
    alike = scenario.case("400 to 500 mm slot").with_values({"stock.growth.groups": None, "replicates": 1})

    def fates(length):
        return (0.4, 0) if 40 <= length < 50 else (0, 0.08 * (length >= 25))

    monkeypatch.setattr(plain_life, "LENGTH_MASS", {"a": 1 / 50**3, "b": 3})
    expected = plain_life.life(60, 0.3, 0.3, (scenario.stock.recruit_age, 60), fates, [25, 40, 50])
    assert fishsim.run(alike).metrics["yield_per_recruit"].item() == pytest.approx(
        expected["landed", "mass"], rel=1e-3
    )


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("k", "", "“Growth rate k” cannot be left blank"),
        ("k", "0,3", "decimal point"),
        ("l_inf", "600", "write its unit"),
        ("l_inf", "3 kg", "“L_inf: 3 kg”: 'kg' is not a unit"),
        ("maturity_length", "70 cm", "the fish grow to 600 mm"),
        ("maturity_length", "40", "That is 40 mm"),
        ("limit", "35", "“Present size limit” has 35 mm"),
        ("length_mass", "50 cm, 1 g", "No fish of that length"),
    ],
)
def test_a_doubtful_number_is_refused_by_its_field(name, text, words):
    assert words in refused(started, NUMBERS, NUMBERS_OF_A_FISH | {name: text}, None)
