import pytest

from fishsim.data.sizes.tags import read_tags
from fishsim.errors import FishsimError


@pytest.mark.parametrize(
    "text",
    [
        "Lr,Lm,dt\n450,400,1\n520,500,0.5\n",
        "L1;L2;Months at liberty\n400;450;12\n500;520;6\n",
        "Release length (mm),Recapture length (mm),days_at_large\n400,450,365.25\n500,520,182.625\n",
        "tag,length_at_tagging,growth,years\nA1,400,50,1\nA2,500,20,0.5\nA3,500,NA,1\nA4,500,0,0\n",
        "L1,L2,T1,T2\n400,450,2001.25,2002.25\n500,520,2001.5,2002\n",
        "markLen,recapLen,mark_date,recap_date\n400,450,2001-03-01,2002-03-01\n500,520,2001/04/01,2001/10/01\n",
    ],
)
def test_the_usual_layouts(write, text):
    tags = read_tags(write(text))
    assert tags.rows[["mark", "recapture"]].to_numpy().tolist() == [[400, 450], [500, 520]]
    assert tags.rows["time"].tolist() == pytest.approx([1, 0.5], abs=0.002)
    assert tags.unit == "mm"


def test_named_columns_and_groups(write):
    path = write("a,b,c,sex\n40,39,6,F\n")
    tags = read_tags(path, mark="A", recapture="b", time="c", by="sex", age_unit="months", unit="cm")
    assert tags.rows.to_numpy().tolist() == [[40, 39, 0.5, "F"]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Lm,Lr,dt\n400,450,380\n", "may be days or months"),
        ("Lm,Lr\n400,450\n", "times at liberty.*--time"),
        ("Lm_cm,Lr_mm,dt\n40,450,1\n", "different units"),
        ("Lm,Lr,date1,date2\n400,450,01/02/2001,03/04/2002\n", "line 2: '03/04/2002'.*not a date"),
    ],
)
def test_mistakes(write, text, message):
    with pytest.raises(FishsimError, match=message):
        read_tags(write(text))


def test_kenai_trout(reference_data):
    tags = read_tags(reference_data / "fits" / "RBTroutKenai.csv")
    assert (len(tags.rows), tags.rows.iloc[0].tolist(), tags.unit) == (102, [239, 249, 0.175], "mm")
