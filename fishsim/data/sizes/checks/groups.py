"""A column that was not asked for, and that splits the fish into clearly different groups.

One curve through cod and whiting describes neither. Maturity stages and size grades follow from size, so they
are not named.
"""

import re
import shlex
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fishsim.arrays import Array
from fishsim.data.sizes.checks.expected import FEWEST
from fishsim.data.sizes.measures import Rows, read_groups
from fishsim.data.tables import names
from fishsim.data.tables.table import quoted

_MOST_LABELS, _MOST_CODES, _MOST_ROWS = 60, 12, 20_000
_DIFFERENT = 1.2  # The factor in length at age, or in mass at length, by which groups differ clearly.
_APART = 2.0  # In standard deviations within the groups.
_CERTAIN = 5.0  # In standard errors.
_SPECIES = frozenset(
    names.words("species spp taxon aphia art fischart espece especie soort laji gatunek tegund")
)
_FOLLOWS_SIZE = re.compile(r"matur|\bmat\b|stage|stadi|reife|madur|modn|gonad|spawn")


@dataclass
class Trend:
    """What the fish of one kind have in common: a smooth curve of `log` sizes on `x`."""

    what: str
    x: Array
    log: Array
    least: float
    """The least difference in `log` that matters."""
    curved: bool = False


def mend_for(rows: Rows, column: str, label: str, can_group: bool) -> str:
    by = f"--by {shlex.quote(column)} or " if can_group and "group" not in rows.frame else ""
    return f"Use {by}--where {shlex.quote(f'{column}={label}')}."


def warn_of_groups(rows: Rows, quantity: str, used: Collection[str], can_group: bool) -> None:
    """Name the column with a label whose fish differ most clearly from the rest, or else one of species."""
    table = rows.table
    columns = [name for name in table.columns if name not in used and _may_label(rows, name)]
    trend = _trend(rows.frame, quantity) if columns else None
    if trend and _warn_of_clearest(rows, trend, columns, can_group):
        return
    for name in (name for name in columns if _SPECIES.intersection(names.words(name))):
        labels = pd.Series(read_groups(replace(table, notes=[]), name)[rows.origin]).replace("", None)
        if labels.groupby(rows.frame.get("group", np.zeros(len(labels)))).nunique().max() > 1:
            kinds = list(labels.dropna().unique())
            table.warnings.append(
                f"Column '{name}' names several species ({quoted(kinds)}), and they were pooled. "
                + mend_for(rows, name, kinds[0], can_group)
            )
            return


def _warn_of_clearest(rows: Rows, trend: Trend, columns: list[str], can_group: bool) -> bool:
    table, frame = rows.table, rows.frame
    at = np.flatnonzero(np.isfinite(trend.x + trend.log))
    if len(at) > _MOST_ROWS:
        at = np.sort(np.random.default_rng(0).choice(at, _MOST_ROWS, replace=False))
    groups = pd.factorize(frame["group"].to_numpy()[at])[0] if "group" in frame else np.zeros(len(at))
    quiet = replace(table.take(rows.origin[at]), notes=[])
    found = []
    for name in columns:
        labels = read_groups(quiet, name)
        for group in np.unique(groups)[:_MOST_LABELS]:
            own = (groups == group) & (labels != "")
            found += [(*each, name) for each in _apart(trend, at[own], labels[own])]
    if found:
        _, difference, label, name = max(found, key=lambda each: round(each[0], 6))
        table.warnings.append(
            f"Column '{name}' splits the fish into clearly different groups, and they were pooled: those "
            f"with '{label}' have about {np.exp(difference):.3g} times the {trend.what} of the others. "
            + mend_for(rows, name, label, can_group)
        )
    return bool(found)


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


def _trend(frame: pd.DataFrame, quantity: str) -> Trend | None:
    least = np.log(_DIFFERENT)
    if "time" in frame:
        mark, time = frame["mark"].to_numpy(), frame["time"].to_numpy()
        # Over a short time, the error of measuring hides the growth.
        share = np.where(time > np.median(time) / 2, np.median(time) / time, np.nan)
        logs = np.log1p(((frame["recapture"].to_numpy() / mark - 1) * share).clip(-0.5))
        return Trend("length at recapture", np.log(mark), logs, abs(float(np.nanmean(logs))) / 2)
    if "age" in frame and (key := next((key for key in ("size", "length", "mass") if key in frame), None)):
        quantity, ages = quantity if key == "size" else key, frame["age"]
        x, least = np.log(ages + 0.1 * ages.mean() + 1e-9), least * (3 if quantity == "mass" else 1)
        return Trend(f"{quantity} at age", x.to_numpy(), np.log(frame[key].to_numpy()), least, curved=True)
    if "length" in frame and "mass" in frame:
        length, mass = np.log(frame[["length", "mass"]].to_numpy().T)
        return Trend("mass at length", length, mass, least)
    return None


def _apart(
    trend: Trend, at: NDArray[np.intp], labels: NDArray[np.object_]
) -> Iterator[tuple[float, float, str]]:
    """Yield the labels that stand apart, with by how many standard errors, and by how much."""
    x, logs = trend.x[at], trend.log[at]
    if len(at) < 2 * FEWEST or (trend.curved and _size_classes(x, logs, labels)):
        return
    # Curves that part with age, or cross, differ most among the older fish.
    for part in (x >= x.min(), x >= np.median(x)):
        codes, found = pd.factorize(labels[part])
        if len(found) < 2:
            continue
        marks = codes[:, None] == np.arange(len(found))
        powers = np.arange(1, min(4 if trend.curved else 2, len(np.unique(x[part]))))
        design = np.column_stack([marks, (x[part] - x[part].mean())[:, None] ** powers])
        if (free := len(design) - design.shape[1]) < FEWEST:
            continue
        inverse = np.linalg.inv(design.T @ design + 1e-9 * np.eye(design.shape[1]))
        fitted = inverse @ (design.T @ logs[part])
        sd = np.sqrt(((logs[part] - design @ fitted) ** 2).sum() / free) + 1e-6
        counts = marks.sum(axis=0)
        for code in np.flatnonzero(counts >= 3):
            contrast = np.r_[-counts / (len(design) - counts[code]), np.zeros(len(powers))]
            contrast[code] = 1
            difference = contrast @ fitted
            errors = abs(difference) / (sd * np.sqrt(contrast @ inverse @ contrast))
            if abs(difference) > max(trend.least, _APART * sd) and errors > _CERTAIN:
                yield errors, difference, str(found[code])


def _size_classes(x: Array, logs: Array, labels: NDArray[np.object_]) -> bool:
    """Say whether the labels only sort the fish by size, as 'small' and 'large' do."""
    spans = sorted(
        (logs[own].min(), logs[own].max(), x[own].mean()) for own in (labels == each for each in set(labels))
    )
    low, high, ages = np.array(spans).T
    gaps = low[1:] - high[:-1]
    return bool(((gaps >= 0) & (gaps < np.log(_DIFFERENT))).all() and np.ptp(ages) > 0.5 * x.std())
