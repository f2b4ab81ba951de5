"""The commands and code that the manual shows work, page by page, in an empty folder."""

import re

import pytest
from ruamel.yaml import YAML

import fishsim
from manual import DOCS, FENCE, PAGES, ROOT, navigation
from manual.examples import has_examples, run_examples
from manual.reference import GENERATED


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
            headings = re.findall(r"^#+ (.*)", read(linked), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


def test_the_sites_navigation_lists_every_page_once():
    listed = [DOCS / page for pages in navigation().values() for _, page in pages]
    assert sorted([DOCS / "index.md", *listed]) == sorted(DOCS.rglob("*.md"))


def test_every_picture_is_shown():
    shown = {name for page in PAGES for name in re.findall(r"pictures/([\w.-]+)", read(page))}
    assert {path.name for path in (DOCS / "pictures").iterdir()} == shown


@pytest.mark.parametrize("page", GENERATED)
def test_a_generated_page_is_what_the_code_gives(page):
    assert read(DOCS / page) == GENERATED[page](), "Run `make docs`."
    assert not re.search(r"^(---+|>>> .*)$", FENCE.sub("", read(DOCS / page)), re.MULTILINE)


def test_the_page_of_python_has_every_public_name():
    shown = re.findall(r"^### fishsim\.(\w+)$", read(DOCS / "reference/python.md"), re.MULTILINE)
    assert sorted(shown) == sorted(fishsim.__all__)


def test_the_citation_names_this_version():
    assert YAML().load(ROOT / "CITATION.cff")["version"] == fishsim.__version__


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_no_line_begins_with_a_per_cent_sign(page):
    """The site would take it for a comment, and leave it out."""
    assert not re.findall(r"^ *%.*", FENCE.sub("", read(page)), re.MULTILINE)
