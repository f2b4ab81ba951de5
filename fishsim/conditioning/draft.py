"""A scenario being put together, with a comment for each value, and the file that it becomes."""

import json
import re
import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from fishsim.text import significant

_WIDTH = 110
_DIGITS = 6
_ASSUMED = "ASSUMED"


@dataclass
class Draft:
    heading: list[str] = field(default_factory=list)
    data: dict[str, Any] = field(default_factory=dict)
    comments: dict[tuple[str, ...], str] = field(default_factory=dict)
    summary: dict[str, str] = field(default_factory=dict)
    """The main choices and results, for the terminal."""
    warnings: list[str] = field(default_factory=list)

    def put(self, dotted: str | tuple[str, ...], value: Any, comment: str = "") -> None:
        """Set a value. Keys are written in the order in which they are first put."""
        *parents, last = path = tuple(dotted.split(".")) if isinstance(dotted, str) else dotted
        block = self.data
        for key in parents:
            block = block.setdefault(key, {})
        block[last] = _rounded(value)
        self.comments[path] = comment

    def put_doubts(self) -> None:
        """Keep the warnings so far, and what the comments mark as assumed, for the reports of every run."""
        marked = {path: comment for path, comment in self.comments.items() if _ASSUMED in comment}
        assumed = {".".join(path): why.replace(_ASSUMED, "Assumed") for path, why in marked.items()}
        self.put("assumed", assumed, "The report lists these. Delete those whose values you have replaced.")
        self.put("cautions", self.warnings, "Every run repeats these. Delete those that you have dealt with.")

    def text(self) -> str:
        head = [line for remark in self.heading for line in _comment(remark, "", hanging="  ")]
        return "\n".join([*head, "", *self._lines(self.data, ())]) + "\n"

    def _lines(self, block: Mapping[str, Any], parents: tuple[str, ...]) -> Iterator[str]:
        indent = "  " * len(parents)
        for key, value in block.items():
            path = (*parents, key)
            if not parents and isinstance(value, dict | list):
                yield ""
            yield from _comment(self.comments.get(path, ""), indent)
            name = f"{indent}{_key(key, also=',%')}:"
            line = f"{name} {_one_line(value)}"
            put_by_key = any(other[: len(path)] == path != other for other in self.comments)
            if isinstance(value, dict) and (put_by_key or len(line) > _WIDTH):
                yield name
                yield from self._lines(value, path)
            elif isinstance(value, list) and value and isinstance(value[0], str):
                yield name
                for item in value:
                    yield from _wrapped(f"{indent}  - {_one_line(item)}", f"{indent}    ")
            else:
                yield from _wrapped(line, f"{indent}  ")


def _wrapped(line: str, indent: str) -> list[str]:
    return textwrap.wrap(
        line, _WIDTH, subsequent_indent=indent, break_on_hyphens=False, break_long_words=False
    )


def _key(key: Any, also: str = "") -> str:
    """Quote a name that YAML would read as something else. Outside braces, `also` needs no quotes."""
    plain = re.fullmatch(rf"[A-Za-z]([\w. {also}-]*\w)?", str(key)) and key.lower() not in (
        "null",
        "true",
        "false",
    )
    return str(key) if plain or isinstance(key, int) else json.dumps(key)


def _one_line(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_key(key)}: {_one_line(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_one_line, value)) + "]"
    return value if isinstance(value, str) and value.isidentifier() else json.dumps(value)


def _comment(remark: str, indent: str, hanging: str = "") -> list[str]:
    printable = "".join(character if character.isprintable() else " " for character in remark)
    return textwrap.wrap(
        printable, _WIDTH, initial_indent=f"{indent}# ", subsequent_indent=f"{indent}# {hanging}"
    )


def _rounded(value: Any) -> Any:
    """Return plain data without needless digits."""
    if isinstance(value, Mapping):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list | np.ndarray | pd.Series):
        return [_rounded(item) for item in value]
    if isinstance(value, float):
        if np.isnan(value):
            return None
        short = significant(value, _DIGITS)
        return int(short) if short.is_integer() else short
    return value


def by_age(values: pd.Series) -> pd.Series | float:
    """Return one value if it holds at every age."""
    return float(values.iloc[0]) if np.allclose(values, values.iloc[0], rtol=1e-9, atol=0) else values
