"""Which fish are mature, from 0 and 1, from words, or from stages that the user sorts."""

import re
from collections.abc import Collection, Iterable

import numpy as np

from fishsim.arrays import Array
from fishsim.data.tables import names
from fishsim.data.tables.cells import as_cell, as_text, is_missing, parse
from fishsim.data.tables.table import Table, quoted

Stages = str | int | Iterable[str | int] | None
"""The labels that count as mature, as in '2,3,4', '2-6', 'II-VI' or ['ripe', 'spent']."""

_STATE = frozenset(names.words("maturity mature mat matured maturite madurez maturidade reife modning"))
_STAGE = frozenset(names.words("stage stages stade stadium estadio matstage maturitystage reifegrad"))
_NOT_A_STATE = frozenset(names.words("scale date weight mass wt length age method"))
_NUMBER_OF = frozenset(names.words("n no num number count"))
_ALL_FISH = frozenset(names.words("total all examined sampled"))
_PERCENT = frozenset(names.words("percent pct perc"))
_MEANINGS = {
    1.0: "mature mat m yes y true t adult maduro madura reif moden ja oui si",
    0.0: "immature imm immat im i no n false juvenile juv inmaduro inmadura imaturo unreif umoden nein "
    "nei non notmature",
}
_WORDS = {word: meaning for meaning, words in _MEANINGS.items() for word in words.split()} | {"f": 0.0}
_FEWEST_COMPARED = 5
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x")


def maturity_columns(table: Table, free: Iterable[str], staged: bool) -> list[str]:
    """Return the columns headed as maturity. Of a state and a stage, take the stage only if `staged`."""
    words = {name: set(names.words(name)) for name in free}
    named = [name for name, own in words.items() if own & (_STATE | _STAGE) and not own & _NOT_A_STATE]
    return [name for name in named if bool(words[name] & _STAGE) == staged] or named


def read_maturity(table: Table, column: str, mature: Stages, counts: Array | None, sizes: Array) -> Array:
    """Return the share of each row's fish that is mature, with NaN where it is not known.

    `sizes` are the lengths or else the ages, by which a stage that means unknown gives itself away.
    """
    labels = table.cells[column].map(lambda cell: "" if is_missing(cell) else _label(cell), object)
    found = sorted(set(labels) - {""}, key=lambda label: (_rank(label) or 0, label))
    if mature is not None:
        chosen = _chosen(table, column, found, mature)
        meanings = {label: float(label in chosen) for label in found}
        rest = {label: sizes[(labels == label) & ~np.isnan(sizes)] for label in found if label not in chosen}
        _doubt_the_rest(table, column, rest, chosen)
    elif (shares := _shares(table, column, counts)) is not None:
        return shares
    elif all(names.key(label) in _WORDS for label in found) and not {"m", "f"} <= set(found):
        meanings = {label: _WORDS[names.key(label)] for label in found}
    else:
        raise table.error(
            f"Column '{column}' holds the stages {quoted(found)}, and scales differ in which are mature.",
            "List all that count as mature, as in --mature 2-6 or --mature ripe,spent, and any code for "
            f"unknown, as in --missing '{column}=9'. For numbers of mature fish, name their totals "
            "with --count.",
        )
    sides = {
        state: [label for label in found if meanings[label] == value]
        for state, value in (("mature", 1), ("immature", 0))
    }
    told = "; ".join(f"{quoted(own)} as {state}" for state, own in sides.items() if own)
    table.notes.append(f"In column '{column}', took {told or 'nothing as known'}.")
    return np.array([meanings.get(label, np.nan) for label in labels])


def _doubt_the_rest(table: Table, column: str, rest: dict[str, Array], chosen: set[str]) -> None:
    """Warn of stages that count as immature only for not being listed: they may be spent, or unknown."""
    earliest = min(_stage(label) or 0 for label in chosen)

    def is_early(label: str) -> bool:
        stage = _stage(label)
        if stage == 0 and _are_larger(rest[label], rest.get("1", rest.get("i", np.empty(0)))):
            return False  # In many scales, stage 0 is for fish that were not examined.
        return _WORDS.get(names.key(label)) == 0 or (stage is not None and 0 <= stage <= earliest)

    if len(rest) > 1 and (doubted := [label for label in rest if not is_early(label)]):
        table.warnings.append(
            f"Fish of stage {quoted(doubted)} were taken as immature. Add to --mature any that have spawned, "
            f"and leave out any that mean unknown, as in --missing '{column}={doubted[-1]}'."
        )


def _are_larger(these: Array, those: Array) -> bool:
    """Say whether one set of sizes lies above another by over three standard errors."""
    if min(len(these), len(those)) < _FEWEST_COMPARED:
        return False
    return bool(
        these.mean() - those.mean() > 3 * (these.var() / len(these) + those.var() / len(those)) ** 0.5
    )


def totals_beside(table: Table, column: str, free: Iterable[str]) -> list[str]:
    """Return the columns that give a column of numbers mature its totals: all fish, or else the immature."""
    if not _is_tally(table, column):
        return []
    words = {
        name: set(names.words(name)) - _NUMBER_OF - {"of", "fish"} for name in free if table.is_numeric(name)
    }
    return [name for name, own in words.items() if own <= _ALL_FISH] or [
        name for name, own in words.items() if own == {"immature"}
    ]


def _is_tally(table: Table, column: str) -> bool:
    """Say whether a column holds numbers of mature fish. Stages are headed maturity, and codes are few."""
    words = set(names.words(column))
    if not _all_numbers(table, column) or words & _PERCENT or "%" in column:
        return False
    if words & _NUMBER_OF:
        return not words & _STAGE
    values = table.numbers(column)
    return words == {"mature"} and len(set(values[values > 1])) > 1


def _shares(table: Table, column: str, counts: Array | None) -> Array | None:
    """Read 0 and 1. Where a row is several fish, read also the share or the number that is mature."""
    if not _all_numbers(table, column):
        return None
    values, words = table.numbers(column), set(names.words(column))
    if counts is not None and _is_tally(table, column):
        values = values / np.where(counts > 0, counts, np.nan)
    elif counts is not None and (words & _PERCENT or "%" in column):
        values = values / 100
    known = values[~np.isnan(values)]
    if ((known < 0) | (known > 1)).any():
        return None
    if counts is None and (known % 1 > 0).any():
        mend = "Name the column with the number of fish in each row with --count."
        raise table.error(f"Column '{column}' holds shares, but not of how many fish.", mend)
    return values


def _all_numbers(table: Table, column: str) -> bool:
    cells = table.cells[column].distinct
    return table.is_numeric(column) and all(is_missing(c) or _rank(_label(c)) is not None for c in cells)


def _label(cell: object) -> str:
    text = as_text(as_cell(cell)).casefold()
    return re.sub(r"(?<=\d)[.,]0+$", "", text)


def _rank(label: str) -> float | None:
    return float(_ROMAN.index(label) + 1) if label in _ROMAN else parse(label.replace(",", "."), ".")


def _stage(label: str) -> float | None:
    """Return a label's place in its scale, in which 3a belongs to 3."""
    rank = _rank(label)
    return _rank(label[:-1]) if rank is None else rank


def _chosen(table: Table, column: str, found: list[str], mature: Stages) -> set[str]:
    """Return the labels that the user's list and ranges name."""
    listed = mature if isinstance(mature, Collection) and not isinstance(mature, str) else [mature]
    chosen: set[str] = set()
    for item in (_label(part.strip()) for each in listed for part in str(each).split(",")):
        ends = [_rank(end.strip()) for end in item.split("-")]
        if item not in found and len(ends) == 2 and ends[0] is not None and ends[1] is not None:
            ranks = {label: _stage(label) for label in found}
            chosen |= {
                label for label, rank in ranks.items() if rank is not None and ends[0] <= rank <= ends[1]
            }
        elif item in found:
            chosen.add(item)
        elif item:
            table.warnings.append(f"No fish has the stage '{item}', which --mature names.")
    if not chosen:
        cause = f"--mature names none of the stages in column '{column}'."
        raise table.error(cause, f"Choose from {quoted(found or ['none'])}.")
    return chosen
