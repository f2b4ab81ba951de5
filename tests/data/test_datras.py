import io
import zipfile

import numpy as np
import pandas as pd
import pytest

import fishsim
from fishsim.data.sizes.at_age import read_sizes
from fishsim.data.sizes.length_mass import read_length_mass
from fishsim.data.tables import grid
from fishsim.data.tables.datras.fish import RAISED
from fishsim.data.tables.table import read_table
from fishsim.errors import FishsimError

HAUL = "1,NO,58G2,GOV,60,S,P,7,{haul},2015"
START = "RecordType,Quarter,Country,Ship,Gear,SweepLngt,GearEx,DoorType,StNo,HaulNo,Year,"
HH = START + "Month,Day,TimeShot,Stratum,HaulDur,DayNight,ShootLat,ShootLong,HaulLat,HaulLong,StatRec,Depth,"
HH += "HaulVal,HydroStNo,StdSpecRecCode,BySpecRecCode,DataType\n"
HL = START + "SpecCodeType,SpecCode,SpecVal,Sex,TotalNo,CatIdentifier,NoMeas,SubFactor,SubWgt,CatCatchWgt,"
HL += "LngtCode,LngtClass,HLNoAtLngt\n"
CA = START + "SpecCodeType,SpecCode,AreaType,AreaCode,LngtCode,LngtClass,Sex,Maturity,PlusGr,AgeRings,"
CA += "CANoAtLngt,IndWgt\n"
NEW_NAMES = {
    "RecordType": "RecordHeader", "SweepLngt": "SweepLength", "SpecCode,": "SpeciesCode,",
    "LngtCode": "LengthCode", "LngtClass": "LengthClass", "Sex,Maturity": "IndividualSex,IndividualMaturity",
    "PlusGr": "AgePlusGroup", "AgeRings": "IndividualAge", "CANoAtLngt": "NumberAtLength",
    "HLNoAtLngt": "NumberAtLength", "IndWgt": "IndividualWeight", "SubFactor": "SubsamplingFactor",
}  # fmt: skip


def records(kind, *rows, haul=1):
    return "".join(f"{kind},{HAUL.format(haul=haul)},{row}\n" for row in rows)


HAULS = "".join(
    records("HH", f"2,1,900,-9,30,D,56,3,56,3,41F3,60,{valid},1,1,1,{kind}", haul=haul)
    for haul, (valid, kind) in enumerate(["VR", "VC", "IR"], 1)
)
LENGTHS = (
    records("HL", *(f"W,126436,1,-9,9,1,9,2,-9,-9,{rest}" for rest in ("1,22,15", "0,305,4", "1,41,1")))
    + records("HL", "W,126436,1,-9,9,1,9,1,-9,-9,.,223,12", "W,126438,1,-9,9,1,9,1,-9,-9,1,22,500", haul=2)
    + records("HL", "W,126436,1,-9,9,1,9,1,-9,-9,1,22,700", haul=3)
)
FISH = records(
    "CA",
    "W,126436,0,41F3,.,221,F,61,-9,1,2,108",
    "W,126436,0,41F3,1,22,M,1,-9,-9,1,106",
    "W,126436,0,41F3,0,305,F,62,-9,2,1,-9.0",
    "W,126436,0,41F3,1,41,-9,-9,-9,3,1,690",
    "W,126436,0,41F3,1,60,F,66,+,8,1,2160",
)
EXCHANGE = HH + HAULS + HL + LENGTHS + CA + FISH


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def renamed(text):
    for old, new in NEW_NAMES.items():
        text = text.replace(old, new)
    return text


def with_survey(text):
    return "".join(line.replace(",", ",NS-IBTS,", 1) for line in text.splitlines(keepends=True))


WHOLE = {
    "exchange": EXCHANGE,
    "new names": renamed(EXCHANGE),
    "semicolons": EXCHANGE.replace(",", ";"),
    "no headers": HAULS + LENGTHS + FISH,
    "no headers, with a survey": with_survey(HAULS + LENGTHS + FISH),
    "one header": HH + HAULS + LENGTHS + FISH,
    "zipped": zipped({"Disclaimer.txt": "Cite ICES, 2020", "Exchange Data.csv": EXCHANGE}),
    "a file for each type": zipped({"HH.csv": HH + HAULS, "HL.csv": HL + LENGTHS, "CA.csv": CA + FISH}),
}
FLAT = {
    "flat": CA + FISH,
    "oldest names": CA.replace("CANoAtLngt", "NoAtALK").replace("LngtClass", "LngtClas") + FISH,
    "two downloads": CA + FISH[: FISH.index("\n") + 1] + renamed(CA) + FISH[FISH.index("\n") + 1 :],
    "from R": pd.read_csv(io.StringIO(renamed(CA) + FISH)).to_csv(),
}


@pytest.mark.parametrize("content", (WHOLE | FLAT).values(), ids=WHOLE | FLAT)
def test_every_form_gives_the_same_fish(write, content):
    sizes = read_sizes(write(content))
    assert sizes.rows.to_dict("list") == {
        "age": [1, 1, 2, 3],
        "size": [22.1, 22.1, 30.5, 41],
        "year": [2015] * 4,
    }
    assert (sizes.unit, sizes.unit_stated, sizes.warnings) == ("cm", True, [])
    weighed = read_length_mass(write(content))
    assert (weighed.rows["mass"].tolist(), weighed.unit) == ([108, 108, 106, 690, 2160], "g")


@pytest.mark.parametrize("content", WHOLE.values(), ids=WHOLE)
def test_each_fish_stands_for_its_share_of_the_catch(write, content):
    # At 22 cm: 15 fish of a half sample, and 12 an hour in half an hour. The third haul is invalid.
    assert read_table(write(content)).numbers(RAISED).tolist() == [12, 12, 12, 8, 2, 1]


def test_stages_become_mature_or_not_and_columns_keep_their_names(write):
    table = read_table(pd.read_csv(io.StringIO(CA + FISH)))
    assert table.text("Maturity").tolist() == ["immature"] * 3 + ["mature", "", ""]
    assert table.text("Sex").tolist() == ["F", "F", "M", "F", "NA", "F"]
    sizes = read_sizes(write(CA + FISH), length="LngtClass", count="CANoAtLngt", where={"Sex": "F"})
    assert sizes.rows["count"].sum() == 3


def test_several_species_must_be_chosen_among_or_kept_apart(write):
    file = write(EXCHANGE + records("CA", "W,126438,0,41F3,1,22,F,61,-9,2,1,90"))
    with pytest.raises(FishsimError, match=r"holds 2 species.*--where SpecCode=126436"):
        read_sizes(file, prefer="length", by="Sex")
    assert len(read_sizes(file, prefer="length", where={"SpecCode": "126436"}).rows) == 4
    assert len(read_sizes(file, prefer="length", by="SpecCode").rows) == 5


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HH + HAULS + HL + LENGTHS, "HH and HL records, but no CA records"),
        (CA + FISH.replace("0,305", "7,305"), "line 4: This length has no known unit"),
        (CA + FISH.replace("1,2,108", "1,2.5,108"), "line 2: 2.5 in column 'CANoAtLngt' cannot be"),
        (FISH.replace(",F,", ",F,M6,"), "not in the usual order"),
        (zipped({"a.csv": "a\n1\n", "b.csv": "b\n2\n"}), "several tables.*--sheet a.csv"),
        (zipped({"a.csv": "a\n1\n" * 50}).replace(b"a.csvK", b"a.csv?"), "damaged"),
    ],
    ids=range(6),
)
def test_what_cannot_be_read_says_why(write, content, message):
    with pytest.raises(FishsimError, match=message):
        read_table(write(content))


def test_a_zipped_table_opens_and_its_size_is_bounded(write, workbook, monkeypatch):
    book = workbook(One=[["a"], [1], [2]], Two=[["a"], [3], [4]]).read_bytes()
    file = write(zipped({"x/a.csv": "a\n5\n6\n", "b.xlsx": book, "__MACOSX/._a.csv": "?"}))
    assert read_table(file, sheet="a.csv").numbers("a").tolist() == [5, 6]
    assert read_table(file, sheet="b").numbers("a").tolist() == [1, 2]
    assert read_table(write(zipped({"b.xlsx": book})), sheet="Two").numbers("a").tolist() == [3, 4]
    monkeypatch.setattr(grid, "_MOST_UNPACKED", 1000)
    with pytest.raises(FishsimError, match="Unpacked, the file is larger"):
        read_table(write(zipped({"a.csv": "1\n" * 501})))


@pytest.mark.parametrize("name", ["datras_ca_mm_and_cm.csv", "datras_exchange_hh_hl_ca.csv"])
def test_mixed_length_codes_give_the_cube_law(name, faults):
    estimates = fishsim.fit(faults / name, "length_mass").parameters["estimate"]
    assert estimates["b"] == pytest.approx(3, abs=0.03)
    assert estimates["a"] == pytest.approx(0.01, rel=0.1)


@pytest.mark.parametrize(
    "text",
    [
        "age,length,unit\n1,215,mm\n2,31,cm\n3,0.4,m\n",
        "age;Einheit;Länge\n1;MM;215\n2;CM;31,0\n3;CM;40\n",
        "age,x,length\n1,mm,215\n2,cm,31\n3,cm,40\n",
        "age,age_unit,tl,tl_unit,mesh size,mesh unit\n12,mo,215,mm,1,in\n2,yr,31,cm,9,mm\n3,yr,40,cm,9,mm\n",
        "age,length,reader,sex\n1,21.5,MM,m\n2,31,CM,m\n3,40,MM,m\n",
    ],
)
def test_a_column_may_state_the_unit_of_each_row(write, text):
    sizes = read_sizes(write(text))
    np.testing.assert_allclose(sizes.rows[["age", "size"]], [[1, 21.5], [2, 31], [3, 40]])
    assert sizes.unit == "cm"


def test_a_row_without_its_unit_is_refused_unless_all_others_agree(write):
    assert read_sizes(write("age,mass,unit\n1,2,lb\n2,3,\n3,4,lb\n")).unit == "lb"
    with pytest.raises(FishsimError, match="line 3: '' in column 'unit' is not a unit of 'mass'"):
        read_sizes(write("age,mass,unit\n1,200,g\n2,3,\n3,4,kg\n"))
