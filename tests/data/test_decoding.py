import subprocess
import sys

import pytest

from fishsim.data.tables.decoding import read_text
from fishsim.errors import FishsimError

TEXT = "Område;Länge (cm);°C\nTromsø;12,5;4\n"


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be", "cp1252"],
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_give_the_same_text(write, encoding, ending):
    assert read_text(write(TEXT.replace("\n", ending).encode(encoding)), limit=1000) == TEXT


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Année,âge,poids\n", "cp1252"),
        ("año,edad\n", "cp1252"),
        ("År;Måned;Art\n2015;6;Ål\n2015;7;Ål\n", "cp1252"),
        ("Art\nØrret\nRøye\n", "cp1252"),
        ("ÅR;LÄNGD;°C\n", "cp1252"),
        ("Ár;Þyngd;Ýsa;Veiðarfæri\n", "cp1252"),
        ("Età;Località\n", "cp1252"),
        ("Espèce;Âge;Côte d\u2019Opale\n", "cp1252"),
        ("Wiek;Długość;Płeć\n1;20;Śledź\n", "cp1250"),
        ("Věk;Délka\n", "cp1250"),
        ("Stáří;Délka;Řeka\n", "cp1250"),
        ("Kor;Testtömeg;Süllő\n", "cp1250"),
        ("Amžius;Rūšis;Menkė\n", "cp1257"),
        ("Год;Возраст;Длина\n", "cp1251"),
        ("Ηλικία;Μήκος;Βάρος\n", "cp1253"),
        ("year,年齢,体長\n2015,1,マダラ\n", "cp932"),
        ("年份,年龄,体长,体重\n2015,1,小黄鱼\n", "gb18030"),
        ("name: Größe – Færøerne\n", "cp1252"),
        ("Средняя масса трески по возрастам", "cp1251"),
        ("マダラの年齢別の平均体重です\n年,年齢,体重\n", "cp932"),
    ],
)
def test_windows_code_pages(write, text, encoding):
    assert read_text(write(text.encode(encoding)), limit=1000) == text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"%PDF-1.7 ...", "it is a PDF"),
        (b"PK\x03\x04rest", "zip archive"),
        (bytes(range(256)), "binary"),
        (b"x" * 1001, "larger than 1000 bytes"),
    ],
)
def test_what_is_not_a_small_text_file_is_refused(write, content, message):
    with pytest.raises(FishsimError, match=message):
        read_text(write(content), limit=1000)


def test_missing_file_suggests_its_neighbour_and_a_folder_is_named(write, tmp_path):
    write("x", "weights.csv")
    with pytest.raises(FishsimError, match=r"no such file. Did you mean 'weights.csv'"):
        read_text(tmp_path / "weigths.csv", limit=10)
    with pytest.raises(FishsimError, match="is a folder"):
        read_text(tmp_path, limit=10)


def test_imports_nothing_heavy():
    check = (
        "import sys, fishsim.data.tables.decoding; print({'pandas', 'charset_normalizer'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", check], text=True).strip() == "set()"
