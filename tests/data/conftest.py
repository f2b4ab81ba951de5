from pathlib import Path

import pytest


@pytest.fixture
def write(tmp_path):
    """Write text or bytes to a file in an empty folder, and return its path."""

    def run(content, name="data.csv"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return run


@pytest.fixture
def workbook(tmp_path):
    """Write sheets, each given as a list of rows, to an xlsx file."""
    from openpyxl import Workbook

    def run(**sheets):
        book = Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return run


@pytest.fixture
def faults():
    """The folder of invented tables that are easy to misread."""
    return Path(__file__).parent / "faults"
