"""Replacing each `{file: ...}` with what the file holds, so that nothing later needs the files."""

import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fishsim import units
from fishsim.errors import FishsimError, suggest
from fishsim.files import checksum
from fishsim.parameters.base import without_nulls
from fishsim.parameters.by_year import ByYear
from fishsim.parameters.quantities import read_age
from fishsim.scenario.tree import Key, LocatedDict, LocatedList, Origin
from fishsim.scenario.yaml_text import read_yaml
from fishsim.simulation.population.stock import OLDEST_AGE

if TYPE_CHECKING:
    import pandas as pd

_TABLE_KEYS = ("file", "column", "sheet", "decimal")
_WITHOUT_BLOCK = {
    "growth": "Point to a growth.yaml that `fishsim fit` wrote.",
    "sexes": "Point to the sexes.yaml that `fishsim fit --by sex` wrote.",
    "environment": "Only a fit of yearly growth writes one. For a curve, leave environment out.",
}
_OF_STOCK = (
    ("stock", "growth"),
    ("stock", "sexes"),
    *(("stock", "sexes", sex, "growth") for sex in ("female", "male")),
)
"""The stock's blocks that a fit writes."""
_BY_AGE = ("natural_mortality", "maturity", "selectivity", "retention")
_NAMED_BY_USERS = ("covariates", "effects", "mortality_effects", "fleets", "periods")


class Includes:
    """Reads the files of one scenario, each once. Paths are relative to `folder`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.checksums: dict[str, str] = {}
        self.warnings: dict[str, None] = {}
        self._read: dict[Any, Any] = {}

    def resolve(self, tree: Mapping[str, Any], origin: Origin) -> LocatedDict:
        start, years = tree.get("start_year"), tree.get("years", 1)
        # Without a start_year, a file's first row is the first year, whatever its label.
        self._dated = isinstance(start, int)
        first = start if isinstance(start, int) else 1
        self._run = range(first, first + (years if isinstance(years, int) else 1))
        self._tree = tree
        return self._walk(tree, (), origin, self.folder)

    def _walk(self, node: Any, key: Key, origin: Origin, folder: Path) -> Any:
        if key in _OF_STOCK and isinstance(node, str):
            node = {"file": node}
        if not isinstance(node, Mapping):
            return node
        if "file" in node and key and key[-1] not in _NAMED_BY_USERS:
            try:
                return self._include(node, key, origin, folder)
            except FishsimError as error:
                if error.file is None:
                    raise origin.error(error.cause, error.mend, key) from None
                raise
        block = LocatedDict(node)
        for name, value in node.items():
            block[name] = self._walk(value, (*key, name), block.origins.get(name, origin), folder)
        return block

    def _include(self, spec: Mapping[str, Any], key: Key, origin: Origin, folder: Path) -> Any:
        if not isinstance(spec["file"], str):
            raise FishsimError(f"Expected a file's name, found {units.describe(spec['file'])}.")
        path = folder / Path(spec["file"].replace("\\", "/")).expanduser()
        if not path.is_file():
            near = [other.name for other in path.parent.glob(f"*{path.suffix}")][:50]
            mend = "Paths are relative to the scenario file. " + (suggest(path.name, near) if near else "")
            raise FishsimError(f"There is no file {path}.", mend)
        rest, spec = LocatedDict(spec), without_nulls(spec)
        for name in _TABLE_KEYS:
            rest.pop(name, None)

        if key in (*_OF_STOCK, ("environment",)):
            block = self._walk(self._yaml_block(path, key, spec["file"]), key, Origin(str(path)), path.parent)
            found = _merged(block, self._walk(rest, key, origin, folder))
        elif key == ("stock", "recruitment", "fit"):
            found = self._pairs(path, spec)
        elif key == ("stock", "initial", "draws"):
            _refuse_others(spec, ("file", "sheet", "decimal"))
            found = self._draws(path, spec)
        elif key[-1] in _BY_AGE:
            _refuse_others(spec, ("file", "sheet", "decimal", "by_year"))
            found = self._years_by_ages(path, spec, is_ogive=key[-1] != "natural_mortality")
        elif key[-1] == "values":
            _refuse_others(spec, _TABLE_KEYS)
            recruitment = self._at(key[:-1]) if key[0] == "stock" else None
            found = self._column(path, spec, key[-1], *self._use_of(recruitment))
        elif key[0] == "management" and len(key) % 2 == 0:
            _refuse_others(spec, _TABLE_KEYS)
            found = self._column(path, spec, key[-1], self._years_of_rule(key))
        elif key[0] == "environment" or key == ("stock", "recruitment"):
            rest["model"] = spec.get("model", "yearly")
            rest["values"] = self._column(path, spec, key[-1], *self._use_of(rest))
            found = rest
        else:
            raise FishsimError("This value cannot come from a file.", "Write it out here.")
        self.note(spec["file"], path)
        return found

    def note(self, name: str, path: Path) -> None:
        if name not in self.checksums:
            self.checksums[name] = checksum(path)

    def _yaml_block(self, path: Path, key: Key, written: str) -> Any:
        if path not in self._read:
            self._read[path] = read_yaml(path)
        content, name = self._read[path], str(key[-1])
        if name == "growth" and isinstance(sexes := _found_at(content, ("sexes",)), Mapping):
            if key[1] == "sexes":
                content = sexes.get(key[2])
            elif name not in content:
                mend = f"In place of growth, write sexes: {{file: {written}}}."
                raise FishsimError(f"{path} holds the growth of two sexes.", mend)
        if isinstance(content, Mapping) and (name in content or (name == "growth" and "model" in content)):
            block = content.get(name, content)
            if isinstance(block, Mapping) and "file" not in block:
                return block
        raise FishsimError(f"{path} holds no {name} block.", _WITHOUT_BLOCK[name])

    def _table(self, path: Path, spec: Mapping[str, Any], columns: list[str] | None) -> "pd.DataFrame":
        from fishsim.data.tables.series import read_yearly

        table = self._once(read_yearly, path, spec, columns)
        self.warnings |= dict.fromkeys(f"{path.name}: {warning}" for warning in table.attrs["warnings"])
        return table

    def _draws(self, path: Path, spec: Mapping[str, Any]) -> list[list[float]] | None:
        from fishsim.data.tables.draws import read_draws

        return self._once(read_draws, path, spec, ages).tolist() if (ages := self._ages()) else None

    def _once(self, read: Callable[..., Any], path: Path, spec: Mapping[str, Any], *arguments: Any) -> Any:
        options = {name: spec[name] for name in ("sheet", "decimal") if spec.get(name) is not None}
        if (request := repr((read, path, arguments, options))) not in self._read:
            self._read[request] = read(path, *arguments, **options)
        return self._read[request]

    def _ages(self) -> range | None:
        """Return the stock's ages, unless they have a fault of their own, which is named later."""
        first, last = (self._at(("stock", name)) for name in ("recruit_age", "max_age"))
        try:
            ages = range(read_age(1 if first is None else first), read_age(last) + 1)
        except FishsimError:
            return None
        return ages if 0 <= ages.start <= ages.stop - 1 <= OLDEST_AGE else None

    def _at(self, key: Key) -> Any:
        """Return what is written at a key of the scenario itself, or nothing."""
        return _found_at(self._tree, key)

    def _use_of(self, block: Any) -> tuple[range | None, bool]:
        """Return the years that a block's `values` are for, unless they are a pool, and if it needs all."""
        if not isinstance(block, Mapping) or block.get("model") != "yearly":
            return None, True
        first = block["first_year"] if isinstance(block.get("first_year"), int) else self._run.start
        return range(first, max(self._run.stop, first + 1)), block.get("then") is None

    def _years_of_rule(self, key: Key) -> range:
        if key[1] != "by_year":
            return self._run
        years = ByYear.model_construct(
            by_year={int(units.quantity(year, {})): None for year in without_nulls(self._at(key[:2]))}
        )
        return years.years_at(int(units.quantity(key[2], {})), self._run)

    def _years_by_ages(self, path: Path, spec: Mapping[str, Any], is_ogive: bool) -> Any:
        """Return a table as `by_year`, for the stock's ages. A `by_year` beside the file is laid over it."""
        from fishsim.data.assessments.at_age import ANY_YEAR, read_at_age

        read = self._once(read_at_age, path, spec)
        self.warnings |= dict.fromkeys(read.warnings)
        table, ages = read.values, self._ages() or read.values.columns
        first, last = ages[0], ages[-1]
        older = table.loc[:, last:]
        if self._at(("stock", "plus_group")) in (None, True) and (older.nunique(axis=1) > 1).any():
            cause = f"{path} has other values for ages up to {table.columns[-1]} than for max_age, {last}."
            raise FishsimError(cause, "Raise max_age, or end the table at that age.")
        rows = LocatedDict()
        for year, row in table.reindex(columns=range(first, last + 1)).iterrows():
            if row.isna().any():
                when = "" if year == ANY_YEAR else f" in {year}"
                cause = f"{path} has no value for age {row.isna().idxmax()}{when}."
                raise FishsimError(cause, f"Give one for each of the ages {first} to {last}.")
            value = {"model": "at_age", "values": row.tolist()} if is_ogive else row.tolist()
            label = year if self._dated else year - table.index[0] + 1
            rows.put(str(label), value, Origin(str(path), None if year == ANY_YEAR else f"year {year}"))
        if len(rows) == 1 and "by_year" not in spec:
            return value
        return LocatedDict({"by_year": _merged(rows, spec.get("by_year", {}))})

    def _column(
        self, path: Path, spec: Mapping[str, Any], name: str | int, run: range | None, complete: bool = True
    ) -> LocatedList:
        """Return a column's values: all that there are, or those of consecutive years as in `run`."""
        table = self._table(path, spec, None if spec.get("column") is None else [str(spec["column"])])
        names = [column for column in table if len(table.columns) == 1 or str(column).lower() == name]
        if not names:
            mend = f"Add column: and one of {', '.join(map(str, table.columns))}."
            raise FishsimError(f"{path} has several columns of numbers.", mend)
        rows = zip(table.index.tolist(), table[names[0]].tolist(), table.attrs["lines"], strict=True)
        cells = {year: (value, line) for year, value, line in rows if not math.isnan(value)}
        years = list(cells)
        if run is not None and years:
            dated = table.index.name == "year"
            if self._dated and (dates := table.attrs["dates"]) and dates != names[0]:
                unmatched = (
                    f"The rows of {path.name} were not matched by year: the first was used for {run.start}. "
                    f"If column '{dates}' holds the years, head it 'year' and write them as in 1998."
                )
                self.warnings[unmatched] = None
            first = last = run.start if dated and self._dated else min(cells)
            while last in cells:
                last += 1
            years = list(range(first, last))
            if len(years) < (len(run) if complete or last <= max(cells) else 1):
                wanted = f"{last}, a year of the run" if dated else f"year {len(years) + 1} of the run"
                span = f"{min(cells)} to {max(cells)}" if dated else f"{len(cells)} years"
                fault = "has a gap" if min(cells) < last < max(cells) else "is too short"
                cause = f"The series in {path} {fault}: it covers {span} and has no value for {wanted}."
                raise FishsimError(cause, "Add the value, or change years or start_year.")
        values = LocatedList()
        for index, year in enumerate(years):
            values.put(index, cells[year][0], Origin(str(path), f"line {cells[year][1]}"))
        return values

    def _pairs(self, path: Path, spec: Mapping[str, Any]) -> dict[str, list[float]]:
        _refuse_others(spec, ("file", "ssb", "recruits", "shift", "sheet", "decimal"))
        table = self._table(path, spec, [str(spec.get(name, name)) for name in ("ssb", "recruits")])
        shift = int(units.quantity(spec.get("shift", 0), {}))
        pairs = (
            table.iloc[:, :1].assign(_recruits=table.iloc[:, -1].rename(lambda year: year - shift)).dropna()
        )
        return {"ssb": pairs.iloc[:, 0].tolist(), "recruits": pairs.iloc[:, 1].tolist()}


def _found_at(node: Any, key: Key) -> Any:
    for name in key:
        node = node.get(name) if isinstance(node, Mapping) else None
    return node


def _refuse_others(spec: Mapping[str, Any], known: tuple[str, ...]) -> None:
    for name in spec:
        if name not in known:
            raise FishsimError(f"Unknown key '{name}'.", suggest(name, known))


def _is_null(value: Any) -> bool:
    return value is None or (
        isinstance(value, Mapping) and bool(value) and all(map(_is_null, value.values()))
    )


def _merged(base: Any, changes: Any) -> Any:
    """Lay `changes` over `base`, block by block. A block that names a model replaces the other whole."""
    if base is None and _is_null(changes):
        return None
    if not (isinstance(base, Mapping) and isinstance(changes, Mapping)) or "model" in changes:
        return changes
    merged = LocatedDict(base)
    for name, value in changes.items():
        merged.put(name, _merged(base.get(name), value), getattr(changes, "origins", {}).get(name))
    return merged
