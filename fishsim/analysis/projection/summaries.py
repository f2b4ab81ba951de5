"""Running a projection in blocks, and summarising their replicates.

Means and risks use every replicate. Quantiles need the values themselves, so they use as many of the
first replicates as `_SAMPLE_VALUES` allows: 20,000 in a run of 100 years.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from itertools import groupby
from math import ceil
from typing import Any

import numpy as np

from fishsim.analysis import risk
from fishsim.analysis.msy import default_b_lim
from fishsim.analysis.projection import accuracy, sizes
from fishsim.analysis.study import Case
from fishsim.arrays import Array
from fishsim.simulation.agents.stand_in import own_mortality
from fishsim.simulation.batch import Batch, structure
from fishsim.simulation.execution import blocks
from fishsim.simulation.execution.records import simulate
from fishsim.simulation.execution.sizes import Lengths
from fishsim.simulation.execution.workers import Execution
from fishsim.simulation.rates import Rates
from fishsim.simulation.start.merge_age import merge_ages

_SAMPLE_VALUES = 2_020_000
"""Values kept of one variable in one case."""
_SORTED_AT_ONCE = 100_000
"""So many values stay in the processor's cache."""
_FEWEST_COMPARED = 100
SHOWN_REPLICATES = 3
_SHOWN_CASES = 24
"""Up to this many cases keep single replicates and mass at age for the figures."""

_LEVELS = {"_p05": 0.05, "_p25": 0.25, "": 0.5, "_p75": 0.75, "_p95": 0.95}
_WITH_QUARTILES = ("biomass", "ssb", "catch", "f")
_MEDIAN_ONLY = ("age_at_first_capture", "catch_numbers", "natural_deaths")
_TWINS = {"catch_target": "catch", "ssb_seen": "ssb"}
"""Yearly columns that often equal an earlier one: under any F rule, and without error in what is seen."""

Tables = dict[str, dict[str, Array]]
"""Arrays by table and column. The last axes are case and replicate; once summarised, case alone."""
_Group = tuple[list[int], Batch, Array]
"""The numbers of cases that can share one model, their batch, and their Blims."""


@dataclass(frozen=True)
class ReplicateBlock:
    batch: Batch
    indices: Sequence[int]
    """Where its cases stand among all."""
    periods: dict[str, slice]
    b_lim: Array
    b_rebuild: Array
    wanted: Set[str]
    """The optional tables, and `shown` for what only figures need."""
    agents: Mapping[str, Any]
    lengths: Lengths | None
    compared: int
    """The most replicates whose scores are kept for the report."""

    @property
    def whole(self) -> bool:
        """Whether it has all the replicates of its cases."""
        return len(self.batch.replicates) == self.batch.setup.replicates

    def kept(self, table: str) -> int:
        """Return how many of the first replicates a table's quantiles use."""
        setup = self.batch.setup
        if table == "yearly" and "replicates" in self.wanted:
            return setup.replicates
        bins = len(self.lengths.edges) if self.lengths else 0
        rows = {
            "yearly": 1,
            "monthly": setup.steps_per_year,
            "at_age": len(setup.stock.ages),
            "at_length": bins,
        }[table]
        return rows and min(setup.replicates, max(_SAMPLE_VALUES // (rows * (setup.years + 1)), 1))


@dataclass
class Piece:
    """A block's replicates, before they are summarised."""

    scores: risk.Scores
    size_scores: dict[str, Array]
    accuracy_scores: dict[str, Array]
    sample: Tables
    flags: dict[str, Array]
    mass_at_age: Array | None
    """Of the first replicate, by year, age and case."""


@dataclass
class Summary:
    indices: Sequence[int]
    tables: Tables
    flags: dict[str, Array]
    """Replicate-years under each warning, by case."""
    shown: dict[str, Array] = field(default_factory=dict)
    scores: dict[str, Array] = field(default_factory=dict)
    """By replicate and case: each period's yield and part in Prob3, and the last year's `ssb` and `f`."""


def summaries(
    cases: Sequence[Case], execution: Execution, wanted: Set[str], lengths: Sequence[Lengths | None]
) -> Iterator[Summary]:
    """Run all cases, and yield their summaries a few cases at a time, in no set order."""
    groups = list(_batches(cases, lengths))
    seconds = sum(blocks.seconds(batch) for _, batch, _ in groups)
    wanted = wanted | {"shown"} if len(cases) <= _SHOWN_CASES else wanted
    jobs = list(_cut(cases, lengths, groups, wanted, execution.workers_for(seconds)))
    done = zip(execution.map(run_block, jobs, seconds), jobs, strict=True)
    for _, results in groupby(done, key=lambda pair: pair[1].indices[0]):
        pieces = []
        for result, block in results:
            if isinstance(result, Summary):
                yield result
                continue
            pieces.append(result)
            if block.batch.replicates.stop == block.batch.setup.replicates:
                yield _summarise(block, pieces)


def every_block(
    cases: Sequence[Case], wanted: Set[str], lengths: Sequence[Lengths | None]
) -> Iterator[ReplicateBlock]:
    return _cut(cases, lengths, list(_batches(cases, lengths)), wanted, 1)


def _batches(cases: Sequence[Case], lengths: Sequence[Lengths | None]) -> Iterator[_Group]:
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for index, case in enumerate(cases):
        groups[structure(case.setup), tuple(case.metrics.periods.items()), lengths[index]].append(index)
    mortality = own_mortality(cases[0].agents.get("cohort"))
    for indices in groups.values():
        joined = Batch.of([cases[index].setup for index in indices])
        ages = merge_ages(joined, mortality)
        for age in np.unique(ages).tolist():
            alike = np.flatnonzero(ages == age).tolist()
            batch = replace(joined.part(alike, joined.replicates), merge_age=age)
            b_lim = np.array([cases[indices[row]].metrics.b_lim for row in alike], dtype=float)
            if np.isnan(b_lim).any():
                default = default_b_lim(Rates.of(batch.setup, age, mortality), len(alike))
                b_lim = np.where(np.isnan(b_lim), default, b_lim)
            yield [indices[row] for row in alike], batch, b_lim


def _cut(
    cases: Sequence[Case],
    lengths: Sequence[Lengths | None],
    groups: list[_Group],
    wanted: Set[str],
    workers: int,
) -> Iterator[ReplicateBlock]:
    compared = max(_SAMPLE_VALUES // len(cases), _FEWEST_COMPARED)
    for indices, batch, b_lim in groups:
        members = [cases[index] for index in indices]
        first, own = members[0], lengths[indices[0]]
        b_rebuild = np.array(
            [case.metrics.b_rebuild or limit for case, limit in zip(members, b_lim, strict=True)]
        )
        periods = first.metrics.rows(first.setup.span)
        whole = ReplicateBlock(batch, indices, periods, b_lim, b_rebuild, wanted, first.agents, own, compared)

        multiple = workers if len(groups) < 4 * workers else 1
        for part, chosen in blocks.cut(batch, wanted, multiple, len(own.edges) if own else 0):
            rows = slice(part.start, part.stop)
            yield replace(
                whole,
                batch=batch.part(part, chosen),
                indices=indices[rows],
                b_lim=b_lim[rows],
                b_rebuild=b_rebuild[rows],
            )


def run_block(block: ReplicateBlock) -> Piece | Summary:
    """Simulate a block. One that holds whole cases is summarised on the spot, so little travels back."""
    batch, start = block.batch, block.batch.replicates.start
    sampled = {name for name in block.wanted & {"monthly", "at_age", "at_length"} if start < block.kept(name)}
    records = simulate(batch, block.agents, sampled, "shown" in block.wanted and start == 0, block.lengths)

    def by_case(values: Array) -> Array:
        return values.reshape(*values.shape[:-1], batch.cases, -1)

    sample: Tables = {}
    for table in ("yearly", *sampled):
        if (kept := block.kept(table) - start) > 0:
            sample[table] = {
                name: by_case(values)[..., :kept] for name, values in records.tables[table].items()
            }
    yearly = {name: by_case(values) for name, values in records.tables["yearly"].items()}
    scores = risk.score(yearly, block.periods, block.b_lim, block.b_rebuild)
    flags = {warning: by_case(years).sum(axis=1) for warning, years in records.flags.items()}
    scores.by_replicate = {name: values.copy() for name, values in scores.by_replicate.items()}  # Not views.
    own = sizes.score(yearly, block.periods), accuracy.score(yearly, block.periods)
    piece = Piece(scores, *own, sample, flags, records.first_masses)
    return _summarise(block, [piece]) if block.whole else piece


def _summarise(block: ReplicateBlock, pieces: list[Piece]) -> Summary:
    """Empties the pieces' samples as it goes, to keep memory down."""
    replicates, scores = block.batch.setup.replicates, risk.Scores.joined([piece.scores for piece in pieces])
    summary = Summary(block.indices, defaultdict(dict), {})
    pooled: dict[str, Array] = {}
    for table, columns in pieces[0].sample.items():
        for name in list(columns):
            parts = [piece.sample[table].pop(name) for piece in pieces if table in piece.sample]
            values = parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1)
            twin = _TWINS.get(name)
            if twin and np.array_equal(values, pooled[twin]):
                done = summary.tables[table]
                done |= {name + suffix: done[twin + suffix] for suffix in _suffixes(name, replicates)}
            elif name != "failed_fit":  # Its share of the replicates is among the counts.
                summary.tables[table] |= _bands(name, values, replicates)
            if table != "yearly":
                continue
            if name in ("ssb", "catch", "f"):
                pooled[name] = values
            if "replicates" in block.wanted:
                summary.tables["replicates"][name] = values.swapaxes(1, 2).swapaxes(0, 1)
            if "shown" in block.wanted:
                summary.shown[name] = values[..., :SHOWN_REPLICATES].swapaxes(1, 2).copy()
    summary.tables["yearly"] |= {f"p_{name}": count / replicates for name, count in scores.counts.items()}
    summary.tables["metrics"] = risk.summarise(scores, pooled, block.periods) | {"b_lim": block.b_lim}
    summary.tables["metrics"] |= sizes.summarise([piece.size_scores for piece in pieces])
    summary.tables["metrics"] |= accuracy.summarise([piece.accuracy_scores for piece in pieces])
    if replicates > 1:
        summary.scores = _by_replicate(block, scores, pooled)
    if pieces[0].mass_at_age is not None:
        summary.shown["mass_at_age"] = pieces[0].mass_at_age
    for piece in pieces:
        for warning, years in piece.flags.items():
            summary.flags[warning] = summary.flags.get(warning, 0) + years
    return summary


def _by_replicate(block: ReplicateBlock, scores: risk.Scores, sample: dict[str, Array]) -> dict[str, Array]:
    ssb, last = sample["ssb"], block.batch.setup.years - 1
    found = {"ssb": ssb[last], "f": sample["f"][last]}
    for suffix, rows in block.periods.items():
        worst = scores.counts["below_b_lim"][rows].argmax(axis=0)
        found[f"prob3{suffix}"] = ssb[rows][worst, np.arange(len(worst))] < block.b_lim[:, None]
        for name in {f"mean_catch{suffix}", f"mean_landings{suffix}"} & scores.by_replicate.keys():
            found[name] = scores.by_replicate[name]
    count = min(block.compared, ssb.shape[-1])
    return {name: values[:, :count].T.copy() for name, values in found.items()}


def _suffixes(name: str, replicates: int) -> list[str]:
    """Name the median over replicates and, if there are several, the quantiles that go beside it."""
    if replicates == 1 or name in _MEDIAN_ONLY:
        return [""]
    return ["", "_p05", "_p25", "_p75", "_p95"] if name in _WITH_QUARTILES else ["", "_p05", "_p95"]


def _bands(name: str, values: Array, replicates: int) -> dict[str, Array]:
    if values.strides[-1] == 0:  # One value stands for all the replicates.
        values = values[..., :1]
    suffixes = _suffixes(name, replicates)
    if values.shape[-1] == 1:
        return {name + suffix: values[..., 0] for suffix in suffixes}
    levels, rows = [_LEVELS[suffix] for suffix in suffixes], ceil(len(values) * _SORTED_AT_ONCE / values.size)
    parts = (values[first : first + rows] for first in range(0, len(values), rows))
    found = np.concatenate([_quantiles_of_known(part, levels) for part in parts], axis=1)
    return {name + suffix: column for suffix, column in zip(suffixes, found, strict=True)}


def _quantiles_of_known(values: Array, levels: Sequence[float]) -> Array:
    """Leave out the replicates that have no value, such as a mean length without a catch.

    In rows of this length, one sort is quicker than a partition at each level.
    """
    ordered = np.sort(values)
    known = np.full((*values.shape[:-1], 1), values.shape[-1])
    if np.isnan(ordered[..., -1]).any():
        known -= np.isnan(ordered).sum(axis=-1, keepdims=True)
    whole, part = np.divmod(np.multiply(levels, np.maximum(known - 1, 0)), 1)
    low, high = (np.take_along_axis(ordered, whole.astype(int) + up, -1) for up in (0, part > 0))
    return np.moveaxis(low + part * (high - low), -1, 0)
