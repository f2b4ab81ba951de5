"""A column that was not asked for, and that splits the fish into clearly different groups."""

import re
import shlex
from collections.abc import Collection

import numpy as np
import pandas as pd

from fishsim.arrays import Array
from fishsim.data.sizes.checks.expected import FEWEST, classes_of
from fishsim.data.sizes.measures import Rows, read_groups
from fishsim.data.tables import names

_MOST_LABELS, _MOST_CODES, _MOST_ROWS = 60, 12, 20_000
_APART = 2.0  # In standard deviations within the groups.
_CERTAIN = 5.0  # In standard errors.
_FOLLOWS_SIZE = re.compile(r"matur|\bmat\b|stage|stadi|reife|madur|modn|gonad|spawn")


def mend_for(rows: Rows, column: str, label: str, can_group: bool) -> str:
    by = f"--by {shlex.quote(column)} or " if can_group and "group" not in rows.frame else ""
    return f"Use {by}--where {shlex.quote(f'{column}={label}')}."


def warn_of_groups(
    rows: Rows, x: Array, size: Array, factor: float, what: str, used: Collection[str], can_group: bool
) -> None:
    """Name the column with a label whose fish differ from the rest by this `factor` in size at the same x."""
    table = rows.table
    columns = [name for name in table.columns if name not in used and _may_label(rows, name)]
    at = np.flatnonzero(np.isfinite(x) & (size > 0))
    if not columns or len(at) < 2 * FEWEST:
        return
    if len(at) > _MOST_ROWS:
        at = np.random.default_rng(0).choice(at, _MOST_ROWS, replace=False)
    fish = pd.DataFrame({"x": x[at], "log": np.log(size[at])})
    parts = fish.groupby(rows.frame["group"].to_numpy()[at] if "group" in rows.frame else np.zeros(len(at)))
    fish["off"] = pd.concat([_off_trend(part) for _, part in parts])
    found = []
    for name in columns:
        notes = len(table.notes)
        labelled = fish.assign(label=read_groups(table, name)[rows.origin[at]]).query("label != ''")
        del table.notes[notes:]
        if not _size_classes(labelled):
            # Curves that part with age, or cross, differ most among the older fish.
            for part in (labelled, labelled[labelled["x"] >= labelled["x"].median()]):
                found += [(*each, name) for each in _differences(part, factor)][:1]
    if found:
        _, difference, label, name = max(found, key=lambda each: each[0])
        table.warnings.append(
            f"Column '{name}' splits the fish into clearly different groups, and they were pooled: those "
            f"with '{label}' have about {np.exp(difference):.2g} times the {what} of the others. "
            + mend_for(rows, name, label, can_group)
        )


def _may_label(rows: Rows, name: str) -> bool:
    table = rows.table
    labels = len(table.cells[name].distinct)
    if name in table.repeated or not 2 <= labels <= min(_MOST_LABELS, len(table) / 3 + 1):
        return False
    if table.is_numeric(name):
        measure = any(names.fit(name, role) for role in ("age", "length", "mass", "count", "se"))
        if measure or (rows.noun == "cell" and re.search(r"\d", name)) or labels > _MOST_CODES:
            return False
    return not _FOLLOWS_SIZE.search(" ".join(names.words(name)))


def _off_trend(fish: pd.DataFrame) -> pd.Series:
    """Return how far each log size lies from a line through the means of the classes of x."""
    scale = np.log(fish["x"] + 0.1 * fish["x"].mean() + 1e-9)
    classes = classes_of(scale.to_numpy())
    centres, levels = scale.groupby(classes).mean().to_numpy(), fish["log"].groupby(classes).mean().to_numpy()
    slopes = np.gradient(levels, centres) if len(centres) > 1 else np.zeros(1)
    return fish["log"] - levels[classes] - slopes[classes] * (scale - centres[classes])


def _size_classes(fish: pd.DataFrame) -> bool:
    """Say whether the labels only sort the fish by size, as 'small' and 'large' do."""
    spans = (
        fish.groupby("label").agg(low=("log", "min"), high=("log", "max"), x=("x", "mean")).sort_values("low")
    )
    apart = (spans["low"].to_numpy()[1:] >= spans["high"].to_numpy()[:-1]).all()
    return bool(apart and np.ptp(spans["x"].to_numpy()) > 0.5 * fish["x"].std()) if len(spans) > 1 else True


def _differences(fish: pd.DataFrame, factor: float) -> list[tuple[float, float, str]]:
    """List the labels that stand apart, the clearest first: by how many standard errors, and by how much."""
    groups = fish.groupby("label", sort=False)["off"]
    counts, means = groups.size(), groups.mean()
    if len(counts) < 2 or len(fish) - len(counts) < FEWEST:
        return []
    sd = np.sqrt(((fish["off"] - groups.transform("mean")) ** 2).sum() / (len(fish) - len(counts))) + 1e-9
    difference = means - (fish["off"].sum() - means * counts) / (len(fish) - counts)
    errors = difference.abs() / (sd * np.sqrt(1 / counts + 1 / (len(fish) - counts)))
    clear = (difference.abs() > max(np.log(factor), _APART * sd)) & (errors > _CERTAIN) & (counts >= 3)
    ranked = errors[clear].round(6).sort_values(ascending=False, kind="stable")
    return [(errors[label], difference[label], str(label)) for label in ranked.index]
