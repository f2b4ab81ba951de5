"""Fish that stand in several rows, and the numbers that identify fish."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fishsim.arrays import Array
from fishsim.data.sizes.checks.suspects import Suspects
from fishsim.data.tables import names
from fishsim.data.tables.cells import SAMPLE, Mask, is_missing, parse_all
from fishsim.data.tables.table import Table, quoted

Codes = NDArray[np.intp]

_ID_WORDS = frozenset(
    ["id", "fishid", "tag", "fish", "specimen", "individual", "ind", "serial", "nr", "no", "number", "num"]
)
_MEASURES = ("age", "length", "mass", "year", "cohort")
_VALUES = ["age", "size", "length", "mass", "mark", "recapture"]
_MOST_ROWS_A_FISH = 30
_SHORTEST_COPY = 10


def labels_of(table: Table, column: str) -> Codes:
    """Number a column's distinct cells, with -1 for gaps."""
    cells = table.cells[column]
    if len(cells.distinct) > SAMPLE:  # Too many to read one by one.
        return np.where(cells.filled(), cells.codes, -1)
    return np.where(cells.map(is_missing, bool), -1, cells.codes)


def serial_numbers(table: Table, column: str, values: Array) -> bool:
    """Say whether a column that is headed like counts numbers the fish, and tell the user if so."""
    present = values[np.isfinite(values)]
    if len(present) < 4 or (present % 1 > 0).any():
        return False
    steps, distinct = np.diff(present), np.unique(present)
    labels = {
        name: cells.codes
        for name, cells in table.cells.items()
        if name != column and not any(names.fit(name, role) for role in names.SIZE_UNITS)
        if len(cells.distinct) <= len(table) / 3 or names.fit(name, "age") or names.fit(name, "year")
    }
    # A table of means has one row for each age, year and area; single fish share them.
    shared = pd.DataFrame(labels).duplicated().mean() > 0.2
    rising = (steps > 0).sum() >= 0.85 * max((steps != 0).sum(), 1) and len(distinct) >= 4
    by_ones = (steps == 1).sum() > 0.5 * (steps != 0).sum() and (len(distinct) > 7 or (steps > 0).all())
    counted = rising and (by_ones or len(distinct) >= (8 if shared else 25))
    # So many counts, this close together, would not all differ.
    crowded = (1 / np.diff(distinct)).sum() > 15 or distinct[-1] < 1.2 * distinct[0]
    unique = len(distinct) >= max(0.97 * len(present), 12) and (shared or crowded)
    if counted or unique:
        sign = "rise from row to row" if counted else "all differ"
    elif within := next((name for name, codes in labels.items() if _starts_anew(values, codes)), None):
        sign = f"count from 1 within each '{within}'"
    else:
        return False
    (table.notes if counted else table.warnings).append(
        f"Column '{column}' was taken to number the rows, since its values {sign}. "
        f"If they are numbers of fish, add --count '{column}'."
    )
    return True


def _starts_anew(values: Array, labels: Codes) -> bool:
    """Say whether the rows of each label have the numbers from 1 up, each once and with few gaps."""
    by_label = pd.Series(values).groupby(labels)
    rows = by_label.count()
    full = by_label.nunique().sum() >= 0.97 * rows.sum() and by_label.max().sum() <= 1.5 * rows.sum()
    return bool(full and rows.sum() >= max(15, 4 * len(rows)))


@dataclass
class Identity:
    """A way to tell which rows are of one fish."""

    sign: str
    """What shows it, as the start of a sentence."""
    fish: Codes
    named: bool
    """Whether the header says so too."""

    def steps(self, rows: Codes) -> tuple[Codes, Codes]:
        """Return the places in `rows` of each fish's later rows, and of the row before each."""
        order = np.argsort(self.fish[rows], kind="stable")
        fish = self.fish[rows][order]
        same = (fish[1:] == fish[:-1]) & (fish[1:] >= 0)
        return order[1:][same], order[:-1][same]

    def changing(self, table: Table) -> dict[str, float]:
        """Return, for each column, the share of a fish's later rows in which it has changed."""
        later, before = self.steps(np.arange(len(table)))
        return {name: (c.codes[later] != c.codes[before]).mean() for name, c in table.cells.items()}


def identities(table: Table) -> list[Identity]:
    """List the columns that may identify fish and that repeat, the likeliest first."""
    found = []
    for name, cells in table.cells.items():
        if len(cells.distinct) < len(table) / _MOST_ROWS_A_FISH or any(names.fit(name, r) for r in _MEASURES):
            continue
        named = bool(_ID_WORDS.intersection(names.words(name)))
        numbers = parse_all(cells.distinct[:50], ".")
        whole = not (numbers[np.isfinite(numbers)] % 1 > 0).any()
        if whole and (named or name == table.columns[0] or not table.is_numeric(name)):
            fish = labels_of(table, name)
            times = np.bincount(fish[fish >= 0])
            if (times > 0).sum() >= 5 and times.max() > 1:
                found.append(Identity(f"The IDs in column '{name}' repeat", fish, named))
    ages = [name for name in table.columns if names.fit(name, "age")]
    for name in ages if len(ages) > 1 else []:
        cells = table.cells[name]
        follows = np.diff(parse_all(cells.distinct, ".").clip(-1, 1e6)[cells.codes]) == 1
        held = (np.diff(table.cells[other].codes)[follows] == 0 for other in ages)
        if follows.sum() >= max(5, len(table) / 3) and any(same.mean() > 0.95 for same in held):
            fish = np.r_[0, np.cumsum(~follows)]
            found.append(Identity(f"Column '{name}' counts through the ages of each fish", fish, True))
    return sorted(found, key=lambda identity: not identity.named)


def paired(table: Table, age: str, size: str, quantity: str | None, named: set[str]) -> tuple[str, str]:
    """Return an age and a size that belong together: both at capture, or both back-calculated.

    `named` says which of 'age' and 'size' the user chose.
    """
    for identity in identities(table):
        change = identity.changing(table)
        if min(change[age], change[size]) > 0.05 or max(change[age], change[size]) < 0.8:
            continue
        role = "age" if named == {"size"} else "size"
        kept, wrong = (size, age) if role == "age" else (age, size)
        alike = [name for name in table.columns if name != kept and abs(change[name] - change[kept]) < 0.2]
        if change[size] > change[age] and not any(
            change[a] > 0.8 for a in table.columns if _counts_up(table, a, identity)
        ):
            continue  # Fish of one age share the label, which is then no ID.
        word = "age" if role == "age" else quantity or "length"
        found = names.best(alike, word)
        moving, still = (age, size) if change[age] > change[size] else (size, age)
        cause = f"{identity.sign}, and '{moving}' changes within a fish while '{still}' does not."
        if len(named) == 2:
            table.warnings.append(f"{cause} Check that the two belong together.")
        elif len(found) == 1:
            table.notes.append(f"Paired '{kept}' with '{found[0]}', and not with '{wrong}'. {cause}")
            return (found[0], size) if role == "age" else (age, found[0])
        else:
            choices = f", such as {quoted(found or alike, 'or')}" if alike else ""
            raise table.error(cause, f"Name the {word} that goes with '{kept}' with --{word}{choices}.")
        break
    return age, size


def _counts_up(table: Table, column: str, identity: Identity) -> bool:
    """Say whether a column goes by ones within each fish, as the ages of its rings do."""
    cells = table.cells[column]
    values = parse_all(cells.distinct, ".").clip(-1, 1e6)[cells.codes]
    later, before = identity.steps(np.arange(len(table)))
    return bool((np.abs(values[later] - values[before]) == 1).mean() > 0.8)


def check_repeats(suspects: Suspects) -> None:
    """Count each fish once, and say where rows are not independent or were copied."""
    rows = suspects.rows
    if rows.noun != "row":
        return
    values = rows.frame
    for identity in identities(rows.table):
        later, _ = identity.steps(rows.origin)
        if not len(later):
            continue
        fish = identity.fish[rows.origin]
        again = values.assign(fish=fish).duplicated().to_numpy() & (fish >= 0)
        unique = len(later) < len(fish) / 5
        # The numbers of hauls repeat too, and those that start anew with each, but with other values.
        varied = np.unique(fish[later[~again[later]]])
        alike = len(varied) <= 0.2 * len(np.unique(fish[later]))
        measured = len(values.columns.intersection(_VALUES))
        if again.any() and ((alike or unique) if identity.named else (alike and measured > 1)):
            finding = (
                f"{identity.sign}: {len(fish):,} rows hold {(~again).sum():,} fish. "
                f"The repeats ({suspects.places(again)}) have the same values."
            ) + _other_pair(rows.table, identity)
            suspects.settle(again, finding, identity.named or not unique)
            return
        followed = "age" in values and "count" not in values and _followed(fish, values["age"])
        # The lakes of a table of means have several ages each too, but no age at capture.
        if followed and (identity.named or _steady(rows.table, identity, "age")):
            finding = (
                f"{identity.sign}: {len(fish):,} rows hold {len(fish) - len(later):,} fish, at several ages "
                "each. All rows were used, but they are not independent, so the intervals are too narrow."
            )
            (rows.table.notes if suspects.choice == "keep" else rows.table.warnings).append(finding)
            return
    if (copied := _copied(rows.table, rows.origin)).any():
        finding = f"{copied.sum():,} rows seem to be copies of earlier ones ({suspects.places(copied)})."
        suspects.settle(copied, finding, False)


def _followed(fish: Codes, ages: pd.Series) -> bool:
    """Say whether the rows of a fish are at ages that follow each other, or stand together and rise."""
    order = np.lexsort((ages, fish))
    same = (np.diff(fish[order]) == 0) & (fish[order][1:] >= 0)
    steps, together = np.diff(ages.to_numpy()[order])[same], np.diff(order)[same] == 1
    return len(steps) >= 5 and bool(((steps == 1) | (together & (steps > 0))).mean() > 0.9)


def _steady(table: Table, identity: Identity, role: str) -> bool:
    return any(names.fit(name, role) for name, share in identity.changing(table).items() if share < 0.05)


def _other_pair(table: Table, identity: Identity) -> str:
    moving = [name for name, share in identity.changing(table).items() if share > 0.8]
    ages, lengths = names.best(moving, "age"), names.best(moving, "length")
    if not ages or not lengths:
        return ""
    return f" For the back-calculated lengths, use --age '{ages[0]}' --length '{lengths[0]}'."


def _copied(table: Table, origin: Codes) -> Mask:
    """Mark a block that was pasted twice, or the copies where every row comes twice.

    Single rows that are alike prove nothing, since lengths are rounded.
    """
    whole = np.zeros(len(origin), dtype=np.intp)
    for cells in table.cells.values():
        whole = pd.factorize(whole * len(cells.distinct) + cells.codes[origin])[0]
    times, place = np.bincount(whole), np.arange(len(whole))
    copied = np.zeros(len(whole), dtype=bool)
    if len(times) < _SHORTEST_COPY or times.max() == 1:
        return copied
    if (fold := np.gcd.reduce(times)) > 1:
        return np.asarray(pd.Series(whole).groupby(whole).cumcount() >= times[whole] // fold)
    first = np.flatnonzero(np.diff(np.maximum.accumulate(whole), prepend=-1))
    lags = np.bincount(place - first[whole])
    lags[:_SHORTEST_COPY] = 0
    for lag in np.argsort(-lags)[:3]:
        if lags[lag]:
            same = np.r_[np.zeros(lag, dtype=bool), whole[lag:] == whole[:-lag]]
            runs = np.cumsum(~same)
            kinds = pd.Series(whole[same]).groupby(runs[same]).nunique()
            copied |= same & np.isin(runs, kinds.index[kinds >= _SHORTEST_COPY])
    return copied
