"""Reading what R's `save` and `saveRDS` write, within limits. Functions in a file are never run."""

import io
import re
import sys
import warnings
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from rdata.parser import DEFAULT_ALTREP_MAP, RObject
from rdata.parser import RObjectType as Kind
from rdata.parser._ascii import ParserASCII
from rdata.parser._parser import BYTECODE_SPECIAL_SET, Parser, parse_r_object_info
from rdata.parser._xdr import ParserXDR

from fishsim.data.assessments.native.r_values import RValue
from fishsim.errors import FishsimError

MOST_BYTES = 200_000_000
MOST = {"objects": 100_000, "texts": 500_000}
MOST_DEPTH = 5_000
"""R chains a workspace's objects and a function's lines, so that each is a level deeper than the last."""

_CALLS_PER_LEVEL = 6
_HEADER = re.compile(rb"(?P<workspace>RD[AX][23]\r?\n)?(?P<format>[AX])\r?\n")
_TEXT, _HAS_ATTRIBUTES = Kind.CHAR.value, 0x200
_HOLDS = {Kind.VEC.value: "objects", Kind.STR.value: "texts"}
_IN_BYTECODE = {kind.value for kind in BYTECODE_SPECIAL_SET}
# Kinds that rdata does not know, each with one that is laid out the same way: raw bytes, a persistent
# reference, a package, the base namespace and the unbound value.
_READ_AS = {24: Kind.CHAR, 247: Kind.NAMESPACE, 248: Kind.NAMESPACE, 250: Kind.BASEENV, 252: Kind.BASEENV}
_SAVE_ALONE = 'In R, save the stock alone: saveRDS(stock, "stock.rds").'
_text_info = lru_cache(parse_r_object_info)


class _TooMuchError(Exception):
    """The file passes the limit that the message names."""


class _Limited(Parser):
    """rdata's parser, which by itself believes any length and follows any nesting."""

    def __init__(self, content: bytes) -> None:
        options = {"expand_altrep": False, "altrep_constructor_dict": DEFAULT_ALTREP_MAP}
        super().__init__(memoryview(content), **options)  # type: ignore[call-arg, arg-type]
        self.left, self.depth, self.size = dict(MOST), 0, len(content)
        self.unread: list[int] = []

    def check_room(self, what: str, count: int) -> None:
        if count > self.left[what]:
            raise _TooMuchError(f"holds more than {MOST[what]:,} {what}")

    def count(self, what: str, count: int = 1) -> None:
        self.check_room(what, count)
        self.left[what] -= count

    def next_int(self) -> int:
        return super().parse_int()

    def parse_int(self) -> int:
        return self.unread.pop() if self.unread else self.next_int()

    def peek_length(self) -> int:
        """Return the length that comes next, unless the file could not hold so many values."""
        length = self.parse_int()
        if not 0 <= length <= self.size:
            raise ValueError(length)
        self.unread.append(length)
        return length

    def _parse_array(self, dtype: Any) -> Any:
        self.peek_length()
        return super()._parse_array(dtype)

    def _parse_bytecode(self, reference_list: Any, bytecode_rep_list: Any = None) -> Any:
        if bytecode_rep_list is None:
            self.check_room("objects", self.peek_length())
        return super()._parse_bytecode(reference_list, bytecode_rep_list)

    def parse_R_object(
        self, reference_list: Any = None, bytecode_rep_list: Any = None, info_int: int | None = None
    ) -> RObject:
        if info_int not in _IN_BYTECODE:
            # An ordinary object starts afresh, even as a constant of a compiled function.
            bytecode_rep_list = info_int = None
            flags = self.parse_int()
            kind = flags & 0xFF
            if kind == _TEXT and not flags & _HAS_ATTRIBUTES:
                return self.parse_text(flags)
            if kind in _HOLDS:
                self.check_room(_HOLDS[kind], self.peek_length())
            self.unread.append(flags - kind + _READ_AS[kind].value if kind in _READ_AS else flags)
        self.count("objects")
        self.depth += 1
        if self.depth > MOST_DEPTH:
            raise _TooMuchError(f"is nested more than {MOST_DEPTH:,} levels deep")
        parsed = super().parse_R_object(reference_list, bytecode_rep_list, info_int)
        self.depth -= 1
        return parsed

    def parse_text(self, flags: int) -> RObject:
        """Take a short cut for the commonest object, of which a data frame has one in each cell of text."""
        self.count("texts")
        length = self.parse_int()
        return RObject(_text_info(flags), self.parse_string(length) if length >= 0 else None, None)

    def plain(self, node: RObject | None) -> RValue:
        """Keep the data of a parsed object. rdata's own conversion drops some attributes."""
        if node is None or node.info.type is Kind.NILVALUE:
            return RValue()
        kind = node.info.type
        if kind is Kind.ALTREP:
            description, state, attributes = node.value
            value = self.expanded(_symbol(description.value[0]), state)
            value.attributes = self.pairs(attributes)
            return value
        value = RValue(attributes=self.pairs(node.attributes))
        if kind in (Kind.REAL, Kind.INT, Kind.LGL):
            value.numbers = np.ma.filled(node.value.astype(float, copy=False), np.nan)
            # R's NA is a signalling NaN, of which NumPy would warn in every sum.
            value.numbers[np.isnan(value.numbers)] = np.nan
        elif kind is Kind.STR:
            value.texts = [_text(item) for item in node.value]
        elif kind is Kind.VEC:
            value.items = [self.plain(item) for item in node.value]
        return value

    def pairs(self, node: RObject | None) -> dict[str, RValue]:
        found = {}
        while node is not None and node.info.type is Kind.LIST:
            found[_symbol(node.tag)] = self.plain(node.value[0])
            node = node.value[1]
        return found

    def expanded(self, form: str, state: RObject) -> RValue:
        """Write out a vector that R keeps in short, such as 1:10 or as.character(1:10)."""
        if form in ("compact_intseq", "compact_realseq"):
            length, first, step = state.value
            self.size += 8 * abs(int(length))
            if self.size > MOST_BYTES:
                raise _TooMuchError(f"has sequences that would fill more than {MOST_BYTES / 1e6:.0f} MB")
            return RValue(first + step * np.arange(length))
        if form == "deferred_string":
            numbers = self.plain(state.value[0]).numbers
            self.count("texts", len(numbers))
            return RValue(texts=[f"{number:.15g}" for number in numbers])
        return self.plain(state.value[0]) if form.startswith("wrap_") else RValue()


class _Binary(_Limited, ParserXDR):
    file: io.BytesIO

    def next_int(self) -> int:
        if len(four := self.file.read(4)) < 4:
            raise EOFError
        return int.from_bytes(four, signed=True)


class _Ascii(_Limited, ParserASCII):
    def _parse_array(self, dtype: Any) -> Any:
        self.count("texts", self.peek_length())  # Here each number is a line of text.
        return super()._parse_array(dtype)


def parse_saved(content: bytes, path: Path) -> dict[str, RValue]:
    """Return a workspace's objects by name, or the one object of an .rds file with an empty name."""
    header = _HEADER.match(content)
    if header is None:
        raise FishsimError("This is not a file that R's save or saveRDS wrote.", _SAVE_ALONE, file=path)
    usual_limit = sys.getrecursionlimit()
    sys.setrecursionlimit(usual_limit + _CALLS_PER_LEVEL * MOST_DEPTH)
    try:
        with warnings.catch_warnings(action="ignore"):
            parser = (_Binary if header["format"] == b"X" else _Ascii)(content[header.end() :])
            top = parser.parse_all().object
            parser.check_complete()
            return parser.pairs(top) if header["workspace"] else {"": parser.plain(top)}
    except _TooMuchError as error:
        raise FishsimError(f"The file {error}.", _SAVE_ALONE, file=path) from None
    except Exception:  # rdata meets damage with errors of every kind.
        cause = "The file is damaged or cut short, or holds a kind of R object that cannot be read."
        raise FishsimError(cause, _SAVE_ALONE, file=path) from None
    finally:
        sys.setrecursionlimit(usual_limit)


def _symbol(node: Any) -> str:
    return _text((node.referenced_object or node).value)


def _text(node: RObject) -> str:
    if node.value is None:
        return "NA"
    try:
        return node.value.decode()
    except UnicodeDecodeError:
        return node.value.decode("cp1252", errors="replace")
