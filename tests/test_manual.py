"""The commands and code that the manual shows work, page by page, in an empty folder."""

import re

import pytest

from fishsim.scenario.reference import reference_page
from manual import PAGES, ROOT
from manual.examples import FENCE, has_examples, run_examples


def read(page):
    return page.read_text(encoding="utf-8")


def name(page):
    return page.relative_to(ROOT).with_suffix("").as_posix().removeprefix("docs/")


@pytest.mark.parametrize("page", [page for page in PAGES if has_examples(read(page))], ids=name)
def test_a_pages_examples_run_and_give_its_outputs_and_pictures(page):
    """The digits are not compared, since another version of NumPy may draw other random numbers."""
    text = read(page)
    outcome = run_examples(text)
    assert all(text[start:end].strip() for start, end in outcome.outputs), "Run `make docs`."


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)", FENCE.sub("", read(page))):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(ROOT).as_posix()})" not in readme] == []


def test_the_page_of_keys_is_what_the_schema_gives():
    assert (ROOT / "docs/scenario-keys.md").read_text(encoding="utf-8") == reference_page(), (
        "Run `make docs`."
    )
