"""Plain data that remembers where each value was written, and dotted keys that replace values in it."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from fishsim import units
from fishsim.errors import FishsimError

Key = tuple[str | int, ...]


class Origin(NamedTuple):
    file: str | None = None
    line: str | None = None

    def error(self, cause: str, mend: str = "", key: Key = ()) -> FishsimError:
        return FishsimError(cause, mend, file=self.file, place=self.line, key=key)


class LocatedDict(dict[Any, Any]):
    def __init__(self, items: Any = ()) -> None:
        super().__init__(items)
        self.origins: dict[Any, Origin] = dict(getattr(items, "origins", {}))

    def put(self, key: Any, value: Any, origin: Origin | None) -> None:
        self[key] = value
        if origin:
            self.origins[key] = origin


class LocatedList(list[Any]):
    def __init__(self, items: Any = ()) -> None:
        super().__init__(items)
        self.origins: dict[Any, Origin] = dict(getattr(items, "origins", {}))

    def put(self, index: int, value: Any, origin: Origin | None) -> None:
        self[index : index + 1] = [value]
        if origin:
            self.origins[index] = origin


def plain(value: Any) -> Any:
    """Return a copy made of ordinary dicts, lists and numbers."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range) or (hasattr(value, "__array__") and np.ndim(value)):
        return [plain(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def locate(tree: Any, key: Key, origin: Origin) -> tuple[Origin, Key]:
    """Return the place of the deepest value on the way to `key`, and the key as the user wrote it."""
    written: list[str | int] = []
    for part in key:
        if isinstance(tree, Mapping):
            part = part if part in tree else str(part)
            if part not in tree:
                return origin, (*written, *key[len(written) :])
        elif not (isinstance(tree, list) and isinstance(part, int) and part < len(tree)):
            continue  # A level that only the long form of a terse value has.
        origin, tree = getattr(tree, "origins", {}).get(part, origin), tree[part]
        written.append(part)
    return origin, tuple(written)


def split(dotted: str) -> list[str]:
    """Split a dotted key. The keys inside `cases` and `sweep` are dotted themselves, and stay whole."""
    most = {"cases": 2, "sweep": 1}.get(dotted.partition(".")[0], -1)
    return [part.strip() for part in dotted.split(".", most)]


def replaced(tree: Any, path: Sequence[str], value: Any, origin: Origin | None) -> Any:
    """Return `tree` with the value at `path` replaced. All that is off the path is shared, not copied."""
    return _replaced(tree, _to_clear(tree, path) if value is None else path, value, origin, ())


def _replaced(tree: Any, path: Sequence[str], value: Any, origin: Origin | None, done: Key) -> Any:
    if not path:
        return value
    here = origin or Origin()
    copy: LocatedDict | LocatedList
    key: Any = path[0]
    if isinstance(tree, list) and key.isdecimal() and int(key) < len(tree):
        copy, key = LocatedList(tree), int(key)
    elif (tree is None or isinstance(tree, Mapping)) and key:
        copy = LocatedDict(tree or {})
    else:
        parent = ".".join(map(str, done))
        cause = f"'{key}' cannot be set inside {parent or 'the scenario'}, which is {units.describe(tree)}."
        raise here.error(
            cause, f"Replace {parent} as a whole." if parent and key else "Check the dots in the key."
        )
    old = copy.get(key) if isinstance(copy, dict) else copy[key]
    new = _replaced(old, path[1:], value, origin, (*done, key))
    copy.put(key, new, origin if old is None or len(path) == 1 else None)
    return copy


def _to_clear(tree: Any, path: Sequence[str]) -> Sequence[str]:
    """Cut a path after its first key that is not there, so that a null below it makes no empty blocks.

    A file may hold keys that the tree does not, so a path into one stays whole. So does one into a year that
    is not there, since a null year has a meaning of its own.
    """
    for depth, key in enumerate(path):
        if not isinstance(tree, Mapping) or "file" in tree or key in ("cases", "sweep"):
            break
        if (tree := tree.get(key)) is None:
            in_year = "by_year" in path[max(depth - 1, 0) : depth + 1] and depth + 1 < len(path)
            return path if in_year else path[: depth + 1]
    return path


def differences(old: Any, new: Any, path: Key = ()) -> dict[str, Any]:
    """Return the dotted keys and values that turn `old` into `new`."""
    if old == new:
        return {}
    alike = (
        isinstance(old, dict) and isinstance(new, dict) and not any("." in str(key) for key in (*old, *new))
    )
    if alike and (old.keys() == new.keys() or not path):
        found = (differences(old.get(key), new.get(key), (*path, key)) for key in old | new)
        return {key: value for changes in found for key, value in changes.items()}
    return {".".join(map(str, path)): new}
