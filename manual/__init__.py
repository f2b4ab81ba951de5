"""Tools that write the parts of the manual that come from the code, and that build its site."""

import re
from pathlib import Path

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
FENCE = re.compile(r"^```(?P<language>\w*)(?P<options>[^\n]*)\n(?P<body>.*?)^```", re.MULTILINE | re.DOTALL)


def navigation() -> dict[str, list[tuple[str, str]]]:
    """Return the site's menu: the label and page of each item in the front page's lists, by heading."""
    _, *sections = re.split(r"^## ", (DOCS / "index.md").read_text(encoding="utf-8"), flags=re.MULTILINE)
    menu = {
        section.partition("\n")[0]: re.findall(r"^- \[([^\]]+)\]\(([^)]+\.md)\)", section, re.MULTILINE)
        for section in sections
    }
    return {heading: pages for heading, pages in menu.items() if pages}
