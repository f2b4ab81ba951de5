"""From a file to a checked scenario and all its cases."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import prod
from os import PathLike
from pathlib import Path
from typing import Any, Self

from pydantic import PrivateAttr, ValidationError

from fishsim import units
from fishsim.analysis.study import Case, name_cases
from fishsim.analysis.tuning.search import MOST_TRIALS
from fishsim.analysis.work import Work, check_work
from fishsim.errors import FishsimError, suggest
from fishsim.files import save_scenario
from fishsim.parameters.base import Part, contents
from fishsim.scenario import examples
from fishsim.scenario.amounts import bare_warnings, label
from fishsim.scenario.explain import explain, only_missing_keys
from fishsim.scenario.includes import Includes
from fishsim.scenario.schema import ScenarioKeys
from fishsim.scenario.sweep import MOST_CASES, Changes, Points, check_changeable, check_sweepable
from fishsim.scenario.tree import Key, LocatedDict, Origin, differences, locate, plain, replaced, split
from fishsim.scenario.tuning import Dial, goal_of
from fishsim.scenario.yaml_text import read_yaml, yaml_text

LONE_CASE = "base"


class Scenario(ScenarioKeys):
    """A checked scenario. Its attributes are the file's keys, with every default filled in.

    It never changes: `with_values` gives a changed copy. `load_scenario` reads one from a file.

    Parameters
    ----------
    data
        The keys of a scenario file, as a dictionary. Bare masses are in kg, lengths in cm and rates per year.
    **keys
        The same, one by one.

    Raises
    ------
    FishsimError
        If a key is unknown, missing or impossible.

    Examples
    --------
    >>> import fishsim
    >>> growth = {"model": "von_bertalanffy", "w_inf": "8 kg", "k": 0.2}
    >>> stock = {"max_age": 15, "natural_mortality": 0.2, "growth": growth}
    >>> scenario = fishsim.Scenario({"years": 10, "stock": stock})
    >>> harder = scenario.with_values({"management.f": 0.4, "management.rule": "constant_f"})
    >>> path = harder.save("harder.yaml")
    >>> fishsim.load_scenario(path).management.f
    0.4
    """

    _source: "Source" = PrivateAttr()
    _made: tuple[list[Case], list[LocatedDict]] | None = PrivateAttr()

    def __init__(self, data: Mapping[str, Any] | None = None, /, **keys: Any) -> None:
        if not isinstance(data, Mapping | None):
            cause = f"A Scenario is built from a dictionary, and this is {units.describe(data)}."
            raise FishsimError(cause, "For a file or an example, use fishsim.load_scenario.")
        self.__setstate__(load_scenario({**(data or {}), **keys}).__getstate__())

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}: {self.analysis.kind}, {len(self._runs)} case(s)>"

    def with_values(self, values: Mapping[str, Any]) -> "Scenario":
        """Return a changed copy, which has been checked.

        Parameters
        ----------
        values
            New values by dotted key, such as ``{"stock.natural_mortality": 0.3}``, as `--set` gives them. A
            dictionary replaces a whole block, and None removes a key. A value may be your own `Rule`,
            `Growth`, `Ogive`, `Recruitment` or `Estimator`.
        """
        return self._source.changed(values).scenario()

    def case(self, name: str) -> "Scenario":
        """Return one of the cases as a scenario of its own.

        Parameters
        ----------
        name
            Its key under ``cases``.
        """
        return self._source.only_case(name).scenario()

    def to_yaml(self) -> str:
        """Return the text of a file that needs no other, and that gives the same results."""
        return self._source.resolved(self)

    def save(self, path: str | PathLike[str], *, replace: bool = False) -> Path:
        """Write `to_yaml` to a file, and return its path.

        Parameters
        ----------
        path
            A ``.yaml`` file, or the folder for one with the scenario's name.
        replace
            Whether to replace a file that exists.

        Raises
        ------
        FishsimError
            If the scenario holds one of your own classes, which a file cannot name.
        """
        for item in contents(self._source.tree):
            if isinstance(item, Part) and not item.built_in():
                cause = f"A file holds no code, so it cannot hold your {type(item).__name__}."
                raise FishsimError(cause, "Save the scenario without it, and add it with with_values.")
        return save_scenario(Path(path), self.name, self.to_yaml(), replace)

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """Pydantic's own way to change a copy. The change is checked when the copy is run."""
        copy = super().model_copy(update=update, deep=deep)
        if update:
            copy._source, copy._made = self._source.changed(update), None
        return copy

    def _cases_as_made(self) -> tuple[list[Case], list[LocatedDict]]:
        self._made = self._made or self._source.scenario()._cases_as_made()
        return self._made

    @property
    def _runs(self) -> list[Case]:
        return self._cases_as_made()[0]

    @property
    def _trees(self) -> list[LocatedDict]:
        """What each run was read from."""
        return self._cases_as_made()[1]


def load_scenario(
    source: str | PathLike[str] | Mapping[str, Any], values: Mapping[str, Any] | None = None
) -> Scenario:
    """Read and check a scenario.

    Parameters
    ----------
    source
        A YAML file, the name of a shipped example, or the same data as a dictionary.
    values
        New values by dotted key, as for `Scenario.with_values`.

    Returns
    -------
    Scenario
        For `run` or `StockModel`.

    Raises
    ------
    FishsimError
        If a key is unknown, missing or impossible. The message names the file and the line.

    Examples
    --------
    >>> import fishsim
    >>> scenario = fishsim.load_scenario("good_vs_bad_year", {"stock.natural_mortality": 0.3})
    >>> scenario.stock.natural_mortality
    [0.3]
    """
    return Source.open(source).changed(values or {}).scenario()


class _Comparison(Part):
    cases: dict[str, Changes]
    sweep: dict[str, Points]


@dataclass(frozen=True)
class Source:
    """A scenario as it was written, with any changes since."""

    tree: LocatedDict
    origin: Origin
    includes: Includes
    changes: tuple[str, ...] = ()

    @classmethod
    def open(cls, source: str | PathLike[str] | Mapping[str, Any]) -> "Source":
        if isinstance(source, Mapping):
            return cls(LocatedDict(plain(source)), Origin(), Includes(Path()))
        path = examples.locate(Path(source))
        tree, includes = read_yaml(path), Includes(path.parent)
        if not isinstance(tree, LocatedDict):
            cause = f"Expected a scenario's keys, found {units.describe(tree)}."
            raise FishsimError(cause, "`fishsim examples` lists scenarios to start from.", file=path)
        includes.note(path.name, path)
        return cls(tree, Origin(str(path)), includes)

    def changed(self, values: Mapping[str, Any], origin: str | None = None) -> "Source":
        tree = self.tree
        if isinstance(assumed := tree.get("assumed"), Mapping):
            kept = {key: why for key, why in assumed.items() if not _covers(values, key)}
            tree = tree if kept == assumed else replaced(tree, ["assumed"], kept, None)
        for dotted, value in values.items():
            tree = replaced(tree, split(dotted), plain(value), Origin(origin))
        return replace(self, tree=tree, changes=(*self.changes, *values))

    def only_case(self, name: str) -> "Source":
        cases = self._comparison().cases
        if name not in cases:
            raise FishsimError(f"There is no case '{name}'.", suggest(name, cases) if cases else "")
        tree = self._applied(self.tree, cases[name], ("cases", name))
        return replace(self, tree=replaced(tree, ["cases"], {name: {}}, None), changes=())

    def scenario(self) -> Scenario:
        """Check the scenario and every one of its cases."""
        comparison = self._comparison()
        body = LocatedDict(self.tree)
        for key in ("cases", "sweep", "provenance"):
            body.pop(key, None)
        compares = comparison.cases or comparison.sweep
        base = self._validated(body, may_be_partial=bool(compares))
        made = self._cases(body, comparison) if compares else [self._run({"case": LONE_CASE}, base, body)]
        runs, trees = map(list, zip(*made, strict=True))
        self._check_together(runs)
        keys, scenario = (
            (base or runs[0].setup).model_copy(update=dict(comparison)),
            Scenario.__new__(Scenario),
        )
        private = {"_source": self, "_made": (runs, trees)}
        scenario.__setstate__(keys.__getstate__() | {"__pydantic_private__": private})
        return scenario

    def _run(
        self, labels: dict[str, Any], setup: ScenarioKeys, tree: LocatedDict
    ) -> tuple[Case, LocatedDict]:
        case = _case(labels, setup)
        if setup.tune:
            dial = Dial(tree, setup.tune.key, self._validated)
            try:
                case = replace(case, goal=goal_of(setup.tune, case, dial, list(labels)[1:]))
            except FishsimError as error:
                key = ("tune", *error.key)
                raise locate(tree, key, self.origin)[0].error(error.cause, error.mend, key) from None
        return case, tree

    def tuned(self, case: Case, tree: LocatedDict, value: float) -> Case:
        """Return a case with the key of its goal at a value, which is in the unit of the results."""
        goal = case.goal
        assert goal
        own = value if goal.key_unit.size == 1 else value * goal.key_unit.size
        changed = _case(case.labels, Dial(tree, goal.key, self._validated).at(own))
        assumed = {key: why for key, why in case.assumed.items() if key != goal.key}
        return replace(changed, agents=case.agents, goal=goal, assumed=assumed)

    def _comparison(self) -> _Comparison:
        cases, sweep = (self.tree.get(key) or {} for key in ("cases", "sweep"))
        if isinstance(cases, Mapping):  # A case that is null is one without changes.
            cases = {name: {} if changes is None else changes for name, changes in cases.items()}
        try:
            found = _Comparison.model_validate({"cases": cases, "sweep": sweep})
        except ValidationError as failure:
            raise explain(failure, self.tree, self.origin) from None
        count = max(len(found.cases), 1) * prod(map(len, found.sweep.values()))
        if count > MOST_CASES:
            cause = f"The cases and the sweep make {count:,} runs, and the limit is {MOST_CASES:,}."
            raise self._located(
                FishsimError(cause, "Sweep fewer values."), "sweep" if found.sweep else "cases"
            )
        for dotted, points in found.sweep.items():
            try:
                check_sweepable(dotted, points)
            except FishsimError as error:
                raise self._located(error, "sweep", dotted) from None
        return found

    def _cases(self, body: LocatedDict, comparison: _Comparison) -> Iterator[tuple[Case, LocatedDict]]:
        for name, changes in (comparison.cases or {LONE_CASE: {}}).items():
            tree = self._applied(body, changes, ("cases", name))
            for point in product(*comparison.sweep.values()):
                swept = dict(zip(comparison.sweep, point, strict=True))
                try:
                    setup = self._validated(own := self._applied(tree, swept, ("sweep",)))
                    labels = {key: label(swept[key], key, setup) for key in swept}
                    yield self._run({"case": name} | labels, setup, own)
                except FishsimError as error:
                    which = [f"case '{name}'"] * bool(comparison.cases) + [
                        f"{key} = {label(swept[key])}" for key in swept
                    ]
                    if (
                        error.key[:-1]
                        and ".".join(map(str, error.key[:-1])) in changes
                        and "missing" in error.cause
                    ):
                        error.mend = "A case replaces a block whole. To change one value, use a dotted key."
                    error.mend = f"{error.mend} (In {', '.join(which)}.)".strip()
                    raise

    def _applied(self, tree: LocatedDict, changes: Mapping[str, Any], key: Key) -> LocatedDict:
        for dotted, value in changes.items():
            try:
                check_changeable(dotted)
            except FishsimError as error:
                raise self._located(error, *key, dotted) from None
            tree = replaced(tree, split(dotted), value, locate(self.tree, (*key, dotted), self.origin)[0])
        return tree

    def _validated(self, tree: LocatedDict, may_be_partial: bool = False) -> Any:
        """Return the scenario; or None if it `may_be_partial` and only lacks keys, for its cases to give."""
        tree = self.includes.resolve(tree, self.origin)
        if tree.get("name") is None and self.origin.file:
            tree["name"] = Path(self.origin.file).stem
        counted = tree["stock"].get("numbers_in") if isinstance(tree.get("stock"), dict) else None
        context = {"biomass_unit": units.COUNTS.get(str(counted), units.COUNTS["individuals"])[1]}
        try:
            return ScenarioKeys.model_validate(tree, context=context)
        except ValidationError as failure:
            if may_be_partial and only_missing_keys(failure):
                return None
            raise explain(failure, tree, self.origin) from None

    def _check_together(self, runs: list[Case]) -> None:
        if len({(run.analysis.kind, run.setup.stock.numbers_in) for run in runs}) > 1:
            cause = "The cases differ in analysis.kind or stock.numbers_in, so they cannot share a table."
            raise self._located(FishsimError(cause, "Make them separate scenarios."), "cases")
        if len({(run.setup.unit("mass"), run.setup.unit("length")) for run in runs}) > 1:
            cause = "The cases differ in units, so they cannot share a table."
            error = FishsimError(cause, "Set units once, at the top of the file.")
            raise self._located(error, "cases" if self.tree.get("cases") else "sweep")
        try:
            check_work([work for run in runs for work in _work(run)])
        except FishsimError as error:
            raise self._located(error, *error.key) from None

    def _located(self, error: FishsimError, *key: str | int) -> FishsimError:
        return locate(self.tree, key, self.origin)[0].error(error.cause, error.mend, key)

    def warnings(self, scenario: Scenario, as_run: Sequence[Case] = ()) -> list[str]:
        """Name what is allowed but probably not meant, once for all the cases that it concerns."""
        concerned: dict[str, list[Case]] = {}
        for run in as_run or scenario._runs:
            for warning in [*(getattr(run.setup, "cautions", None) or ()), *run.setup.warnings()]:
                concerned.setdefault(warning, []).append(run)
        found = [warning + name_cases(runs, scenario._runs) for warning, runs in concerned.items()]
        found += self.includes.warnings
        if not _body(scenario).keys() <= self.tree.keys():
            found += bare_warnings(self.tree, scenario._runs)  # A resolved file has every key, and is bare.
        for dotted in self.changes:
            masking = [name for name, changes in scenario.cases.items() if _covers(changes, dotted)]
            if masking or _covers(scenario.sweep, dotted):
                where = "the sweep" if _covers(scenario.sweep, dotted) else f"case(s) {', '.join(masking)}"
                found.append(f"The value set for {dotted} is replaced by that in {where}.")
            if tuned := [run for run in scenario._runs if run.goal and run.goal.key == dotted]:
                where = name_cases(tuned, scenario._runs)
                found.append(f"The value set for {dotted} is replaced by the tuned one{where}.")
        return found

    def resolved(self, scenario: Scenario, provenance: Mapping[str, Any] | None = None) -> str:
        data = _body(scenario)
        firsts = {run.labels["case"]: run for run in reversed(scenario._runs)}
        cases = {}
        for name in scenario.cases:
            changes = differences(data, _body(firsts[name].setup))
            cases[name] = {key: value for key, value in changes.items() if not _covers(scenario.sweep, key)}
        head = {key: data.pop(key) for key in ("format", "name", "description")}
        tail = {"cases": cases, "sweep": scenario.sweep, "provenance": provenance}
        return yaml_text(head | data | {key: value for key, value in tail.items() if value})


def _body(scenario: Part) -> dict[str, Any]:
    return {key: value for key, value in scenario.as_data().items() if key not in ("cases", "sweep")}


def _work(case: Case) -> Iterator[Work]:
    runs = {"times (with the trials of tune)": 1 + MOST_TRIALS * bool(case.goal)}
    return (work.times(runs) for work in case.analysis.work(case.setup))


def _covers(changes: Mapping[str, Any], dotted: str) -> bool:
    return any(f"{dotted}.".startswith(f"{key}.") for key in changes)


def _case(labels: dict[str, Any], scenario: ScenarioKeys) -> Case:
    history, assumed = scenario.history, scenario.assumed or {}
    return Case(labels, scenario, scenario.analysis, scenario.metrics, history=history, assumed=assumed)
