import pytest

from fishsim.data.assessments.lowestoft import is_lowestoft, read_lowestoft
from fishsim.errors import FishsimError

HEAD = "Stock weights\n1 4\n2000 2002\n1 2\n"
TABLE = [[0.1, 0.5], [0.2, 0.6], [0.3, 0.7]]
BODY = "1\n0.1 0.5\n0.2 0.6\n0.3 0.7\n"

SAME = {
    "plain": HEAD + BODY,
    "windows, tabs, no last newline": (HEAD + BODY).replace(" ", "\t").replace("\n", "\t\t\r\n").rstrip(),
    "wrong codes": HEAD.replace("1 4", "1 2") + BODY,
    "no title": HEAD.replace("Stock weights", "") + BODY,
    "commas": (HEAD + BODY).replace(" ", ","),
    "decimal commas": (HEAD + BODY).replace(".", ","),
    "from a spreadsheet": (HEAD + BODY).replace(".", ",").replace(" ", ";").replace("\n1\n", "\n1;\n"),
    "notes": HEAD + BODY + "\n2002 is a copy\nRevised in 2003\n0.9 0.9\n\x1a",
    "a note that begins with a date": HEAD + BODY + "12/03/2004 checked\n",
    "comments": HEAD.replace("2002", "2002  # years") + "1\n0.1 0.5 #2000\n# gap\n0.2 0.6\n\n0.3 0.7 copy\n",
    "a line of text between rows": HEAD + "1\n0.1 0.5\nNew survey from here\n0.2 0.6\n0.3 0.7\n",
    "years before": HEAD + "1\n2000 0.1 0.5\n2001 0.2 0.6\n2002 0.3 0.7\n",
    "years after": HEAD + "1\n0.1 0.5 2000\n0.2 0.6 2001\n0.3 0.7 2002\n",
    "wrapped rows": HEAD + BODY.replace(" ", "\n"),
    "last row twice": HEAD + BODY + "0.3 0.7\n",
}


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_untidy_files_give_the_clean_table(write, text):
    file = read_lowestoft(write(text))
    assert file.values.to_numpy().tolist() == TABLE
    assert (file.values.index.tolist(), file.values.columns.tolist()) == ([2000, 2001, 2002], [1, 2])
    assert not file.warnings


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("2\n0.1 0.5\n", [[0.1, 0.5]] * 3),
        ("2\n" + "0.1 0.5\n" * 3, [[0.1, 0.5]] * 3),
        ("3\n0.67\n", [[0.67, 0.67]] * 3),
        ("5\n7\n8\n9\n", [[7, 7], [8, 8], [9, 9]]),
        ("5\n7 8 9\n", [[7, 7], [8, 8], [9, 9]]),
    ],
)
def test_layouts(write, body, expected):
    assert read_lowestoft(write(HEAD + body)).values.to_numpy().tolist() == expected


@pytest.mark.parametrize(
    ("body", "warning"),
    [
        (BODY + "0.4 0.8\n", "4 rows of values but declares 3; those from line 9"),
        ("2" + BODY[1:], "declares one row for all years but has one for each"),
        (BODY.replace("0.6", "0.6 0.9"), "more values on line 7"),
    ],
)
def test_a_table_that_differs_from_its_header_is_read_with_a_warning(write, body, warning):
    file = read_lowestoft(write(HEAD + body))
    assert file.values.to_numpy().tolist() == TABLE
    assert warning in file.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "1\n0.1 0.5\n0.2 0.6\n", "line 3: There are 2 rows of values, but 3 are needed"),
        (HEAD + "1\n", "There are 0 rows"),
        (HEAD + BODY.replace(" 0.6", ""), "line 7: There are 1 values for 2 ages"),
        (HEAD + BODY.replace("0.6", "0.6o"), "line 7: '0.6o' is not a number"),
        (HEAD + BODY.replace("0.2", "o.2") + "0.4 0.8\n", "line 7: 'o.2' is not a number"),
        (HEAD + "4" + BODY[1:], "line 5: There is no layout 4"),
        (HEAD.replace("2000 2002", "2002 2000") + BODY, "line 3: The years run from 2002 to 2000"),
        ("year,1,2\n2000,1,2\n", "not a Lowestoft file"),
    ],
)
def test_mistakes(write, text, message):
    with pytest.raises(FishsimError, match=message):
        read_lowestoft(write(text))


@pytest.mark.parametrize(
    "text", ["age,length\n1,133\n2,176\n3,202\n4,\n5,249\n", "age len\n1 133\n2 176\n3 202\n4\n"]
)
def test_a_table_of_two_columns_is_not_taken_for_one(text):
    assert not is_lowestoft(text)
