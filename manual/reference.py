"""Rewrite the pages that are made from the code alone: `python -m manual.reference`."""

from fishsim.scenario.reference import reference_page
from manual import DOCS, api, commands

GENERATED = {
    "scenario-keys.md": reference_page,
    "reference/commands.md": commands.page,
    "reference/python.md": api.page,
}

if __name__ == "__main__":
    for name, page in GENERATED.items():
        (DOCS / name).write_text(page(), encoding="utf-8", newline="\n")
