"""Parsing data written as R's `dput` writes it. Nothing is evaluated, and any other call is refused."""

import re
from pathlib import Path

import numpy as np

from fishsim.data.assessments.native.r_values import RValue
from fishsim.errors import FishsimError

MOST_BYTES = 20_000_000
MOST_OBJECTS = 100_000
MOST_DEPTH = 50

_SPACE = re.compile(r"(?:\s++|#[^\n]*+)*+")
_TEXT = r""""(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'"""
_NAME = r"[A-Za-z.][\w.]*+"
_ARGUMENT_NAME = re.compile(rf"({_NAME}|`[^`]*+`|{_TEXT})\s*+=")
_TOKEN = re.compile(
    # C programs spell a failed sum in ways that R does not, as in '-1.#IND00e+000' or '-nan(ind)'.
    r"(?P<missing>[-+]?(?:1\.#[A-Z]++\d*+(?:e[-+]\d++)?|(?i:nan|inf)\b(?:\(\w*+\))?)|NA(?:_[a-z]++_)?\b)"
    r"|(?P<first>-?\d{1,9}):(?P<last>-?\d{1,9})"
    r"|(?P<number>[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?)L?"
    rf"|(?P<text>{_TEXT})|(?P<call>{_NAME})\s*+\(|(?P<word>NULL|TRUE|FALSE)\b",
    re.ASCII,
)
_PLAIN_NUMBERS = re.compile(r"([-+.\deE,\s]++)\)", re.ASCII)
_EMPTY_VECTORS = ("numeric", "integer", "character", "logical")
_OLD_ATTRIBUTES = {".Names": "names", ".Dim": "dim", ".Dimnames": "dimnames"}


def parse_dput(text: str, path: Path) -> RValue:
    reader = _Reader(text, path)
    value = reader.value(depth=0)
    if reader.skip_space() < len(text):
        raise reader.unexpected()
    return value


class _Reader:
    def __init__(self, text: str, path: Path) -> None:
        self.text, self.path = text, path
        self.at = self.objects = 0

    def error(self, cause: str) -> FishsimError:
        line = self.text.count("\n", 0, self.at) + 1
        mend = "Give the .rdat file as ASAP wrote it, from a run that finished."
        return FishsimError(cause, mend, file=self.path, place=f"line {line}")

    def unexpected(self) -> FishsimError:
        found = self.text[self.at : self.at + 30].partition("\n")[0]
        return self.error(
            f"Expected R data, but found {found!r}." if found else "The file is empty or cut short."
        )

    def count(self, objects: int) -> None:
        self.objects += objects
        if self.objects > MOST_OBJECTS:
            raise self.error(f"The file holds more than {MOST_OBJECTS:,} objects and texts.")

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self.text, self.at):
            self.at = found.end()
        return found

    def skip_space(self) -> int:
        self.take(_SPACE)
        return self.at

    def take_mark(self, mark: str) -> bool:
        found = self.text.startswith(mark, self.skip_space())
        self.at += found
        return found

    def value(self, depth: int) -> RValue:
        self.count(1)
        self.skip_space()
        if depth > MOST_DEPTH:
            raise self.error(f"The data are nested more than {MOST_DEPTH} levels deep.")
        if not (token := self.take(_TOKEN)):
            raise self.unexpected()
        if token["call"]:
            return self.call(token["call"], depth + 1)
        if token["text"]:
            return RValue(texts=[re.sub(r"""\\([\\"'])""", r"\1", token["text"][1:-1])])
        if token["first"]:
            first, last = int(token["first"]), int(token["last"])
            self.count(abs(last - first))
            return RValue(np.linspace(first, last, abs(last - first) + 1).round())
        if token["word"]:
            return RValue() if token["word"] == "NULL" else RValue(np.array([float(token["word"] == "TRUE")]))
        return RValue(np.array([float(token["number"] or "nan")]))

    def call(self, function: str, depth: int) -> RValue:
        if function not in ("c", "list", "structure", *_EMPTY_VECTORS):
            raise self.error(f"'{function[:30]}(' is R code, not data, and is never run.")
        if function == "c" and (numbers := self.plain_numbers()) is not None:
            return RValue(numbers)
        names, values = self.arguments(depth)
        if function == "structure" and values:
            for name, value in zip(names[1:], values[1:], strict=True):
                values[0].attributes[_OLD_ATTRIBUTES.get(name, name)] = value
            return values[0]
        attributes = {"names": RValue(texts=names)} if any(names) else {}
        if function == "list":
            return RValue(items=values, attributes=attributes)
        if function != "c" or not values:
            return RValue()
        numbers = np.concatenate([value.numbers for value in values])
        return RValue(numbers, [text for value in values for text in value.texts], attributes=attributes)

    def plain_numbers(self) -> np.ndarray | None:
        """Read the rest of a vector in one step if it is only numbers, as most of a file is."""
        if not (found := _PLAIN_NUMBERS.match(self.text, self.at)):
            return None
        try:
            numbers = np.array(found[1].split(","), dtype=float)
        except ValueError:
            return None
        self.at = found.end()
        return numbers

    def arguments(self, depth: int) -> tuple[list[str], list[RValue]]:
        names, values = [], []
        while not self.take_mark(")"):
            name = self.take(_ARGUMENT_NAME)
            names.append(name[1].strip("`\"'") if name else "")
            values.append(self.value(depth))
            if not self.take_mark(",") and not self.text.startswith(")", self.at):
                raise self.unexpected()
        return names, values
