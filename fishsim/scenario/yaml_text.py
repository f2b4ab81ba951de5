"""Reading and writing YAML. Reading builds plain data only, within limits, and keeps each value's line."""

import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError, events
from ruamel.yaml.representer import SafeRepresenter

from fishsim.data.tables.decoding import read_text
from fishsim.scenario.tree import LocatedDict, LocatedList, Origin, plain

MOST_BYTES = 1_000_000
MOST_BYTES_WITH_DRAWS = 10_000_000
"""A resolved scenario lists all the draws of its starting numbers."""
MOST_VALUES = 500_000
"""Counting each alias as all that it stands for."""
MOST_DEPTH = 30

_WHOLE = re.compile(r"[-+]?\d{1,40}(_\d{3})*")
_DECIMAL = re.compile(r"[-+]?(\d+(_\d{3})*\.?\d*|\.\d+)([eE][-+]?\d+)?")
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_ODD_SPACES = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u200b": None, "\ufeff": None, "\x1a": None})
_PATH_KEYS = ("file", "growth")
_CONTROL_ESCAPES = set("0abefnrtvLNP_")
_BACKSLASH = (
    "Between double quotes a backslash begins an escape, such as \\n for a new line.",
    "Write a path with forward slashes, or put it in single quotes.",
)


def read_yaml(path: Path) -> Any:
    text = read_text(path, limit=MOST_BYTES_WITH_DRAWS)
    if len(text) > MOST_BYTES and "draws:" not in text:
        text = read_text(path, limit=MOST_BYTES)  # Which refuses it.
    return parse_yaml(text, str(path))


def parse_yaml(text: str, source: str, key: str | None = None) -> Any:
    """Read a file's text, or the value for one dotted `key`.

    Scalars follow YAML 1.2, so `1e6` is a number and `no` is a word.
    """
    text = re.sub(r"[ \t]+$", "", text.translate(_ODD_SPACES), flags=re.MULTILINE)
    reader = _Reader(text, source, numbered=key is None)
    try:
        return reader.document(key or "")
    except YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        line = mark.line if mark else text.count("\n", 0, getattr(error, "position", 0))
        problem, context = (
            getattr(error, "problem", None) or getattr(error, "reason", ""),
            getattr(error, "context", ""),
        )
        mend = "Check the indentation, and put quotes round text that holds a colon or starts with a symbol."
        if "double-quoted" in str(context):
            raise reader.origin(line).error(*_BACKSLASH) from None
        if "\t" in "".join(text.split("\n")[line : line + 1]):
            mend = "Use spaces in place of tabs."
        elif context and "flow" in context:
            opened = vars(error)["context_mark"].line + 1
            mend = f"Check the commas and the closing bracket of what begins on line {opened}."
        raise reader.origin(line).error(f"This is not valid YAML: {problem}.", mend) from None


class _Reader:
    def __init__(self, text: str, source: str, numbered: bool) -> None:
        self.text, self.source, self.numbered = text, source, numbered
        self.stream: Iterator[Any] = YAML(typ="safe", pure=True).parse(text)
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.values = 0

    def origin(self, line: int) -> Origin:
        return Origin(self.source, f"line {line + 1}" if self.numbered else None)

    def document(self, key: str) -> Any:
        found = None
        for event in self.stream:
            if isinstance(event, events.NodeEvent):
                value = self._value(event, 0, key)
                if found is not None and value is not None:
                    origin = self.origin(event.start_mark.line)
                    raise origin.error(
                        "A second document begins here.", "Keep one scenario to a file, and use cases."
                    )
                found = value if found is None else found
        return found

    def _value(self, event: Any, depth: int, key: str) -> Any:
        origin, before = self.origin(event.start_mark.line), self.values
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self.anchors:
                raise origin.error(
                    f"*{event.anchor} has no anchor before it.", f"Mark a value with &{event.anchor}."
                )
            value, size = self.anchors[event.anchor]
            self._count(size, origin)
            return value
        self._count(1, origin)
        if depth > MOST_DEPTH:
            raise origin.error(f"Values are nested more than {MOST_DEPTH} deep.", "Check the brackets.")
        tag = (event.tag or "").removeprefix("tag:yaml.org,2002:")
        if tag not in ("", "!", "str", "int", "float", "bool", "null", "seq", "map"):
            raise origin.error(f"The tag '{tag}' is not allowed: a scenario is plain data.", "Remove it.")
        if isinstance(event, events.ScalarEvent):
            if event.style == '"' and key.rpartition(".")[2] in _PATH_KEYS:
                written = self.text[event.start_mark.index : event.end_mark.index]
                if _CONTROL_ESCAPES.intersection(re.findall(r"\\(.)", written)):
                    raise origin.error(*_BACKSLASH)
            value = event.value if tag == "str" or (event.style and not tag) else _scalar(event.value)
        elif isinstance(event, events.SequenceStartEvent):
            value = LocatedList()
            while not isinstance(item := next(self.stream), events.SequenceEndEvent):
                value.put(len(value), self._value(item, depth + 1, key), self.origin(item.start_mark.line))
        else:
            value = self._block(depth)
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - before
        return value

    def _block(self, depth: int) -> LocatedDict:
        block, merged = LocatedDict(), []
        while not isinstance(event := next(self.stream), events.MappingEndEvent):
            origin = self.origin(event.start_mark.line)
            if not isinstance(event, events.ScalarEvent):
                raise origin.error("A key must be plain text.", "Check the colons and brackets.")
            key, value = event.value, self._value(next(self.stream), depth + 1, event.value)
            if key in block:
                first = block.origins[key].line
                cause = f"Duplicate key '{key}'" + (f": it is also on {first}." if first else ".")
                raise origin.error(cause, "Keep one of the two.")
            if key == "<<" and not event.style:
                merged += value if isinstance(value, list) else [value]
                if not all(isinstance(other, LocatedDict) for other in merged):
                    raise origin.error("<< merges blocks of keys only.", "Point it to the anchor of a block.")
            else:
                block.put(key, value, origin)
        for other in merged:
            for key in [key for key in other if key not in block]:
                block.put(key, other[key], other.origins[key])
        return block

    def _count(self, values: int, origin: Origin) -> None:
        self.values += values
        if self.values > MOST_VALUES:
            cause = f"With its aliases expanded, the file has more than the limit of {MOST_VALUES:,} values."
            raise origin.error(cause, "Use fewer aliases, and put long series in CSV files.")


def _scalar(text: str) -> Any:
    if _WHOLE.fullmatch(text):
        return int(text)
    if _DECIMAL.fullmatch(text):
        return float(text)
    return _WORDS.get(text.lower(), text)


class _Representer(SafeRepresenter):
    """Keeps the order of keys, and puts lists of numbers on one line."""

    def ignore_aliases(self, data: Any) -> bool:
        return True

    def _list(self, data: list[Any]) -> Any:
        flat = not any(isinstance(item, dict | list) for item in data)
        return self.represent_sequence("tag:yaml.org,2002:seq", data, flow_style=flat)

    def _text(self, data: str) -> Any:
        """Escape whatever the reader would take for something else."""
        unusual = _scalar(data) is not data or data == "<<" or not data.isprintable()
        return self.represent_scalar("tag:yaml.org,2002:str", data, style='"' if unusual else None)

    def _dict(self, data: dict[Any, Any]) -> Any:
        return self.represent_mapping("tag:yaml.org,2002:map", list(data.items()))


_Representer.add_representer(str, _Representer._text)
_Representer.add_representer(list, _Representer._list)
_Representer.add_representer(dict, _Representer._dict)


def yaml_text(data: Any, one_line: bool = False) -> str:
    writer, buffer = YAML(typ="safe", pure=True), io.StringIO()
    writer.Representer, writer.default_flow_style = _Representer, one_line
    writer.width = 1_000_000 if one_line else 110
    writer.dump(plain(data), buffer)
    text = buffer.getvalue().translate({code: f"\\u{code:04x}" for code in _ODD_SPACES})
    return text.strip() if one_line else text
