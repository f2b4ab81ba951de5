"""What becomes of the values that a check doubts, and how the user is told."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from fishsim.data.sizes.measures import Rows
from fishsim.data.tables.cells import Mask
from fishsim.errors import FishsimError, suggest
from fishsim.text import listing

_CHOICES = ("keep", "drop")
_MOST_NAMED = 3


def checked_choice(suspect: str | None) -> str | None:
    if suspect is not None and str(suspect).lower() not in _CHOICES:
        raise FishsimError(f"'{suspect}' is not a choice for --suspect.", suggest(suspect, _CHOICES))
    return suspect and suspect.lower()


def verdict(sure: bool, choice: str | None, mend: str = "--suspect drop") -> tuple[bool, str]:
    """Say whether to leave the suspects out, and word it. Without a `choice`, only `sure` ones go."""
    if choice:
        return choice == "drop", f"{'Left out' if choice == 'drop' else 'Kept'}, as --suspect asks."
    if sure:
        return True, f"Left out: confirm that with {mend}, or undo it with --suspect keep."
    return False, f"Kept: confirm that with --suspect keep, or leave out with {mend}."


def first_few(named: Iterable[str], total: int) -> str:
    first = [name for name, _ in zip(named, range(_MOST_NAMED), strict=False)]
    return listing([*first, f"{total - len(first):,} more"] if total > len(first) else first)


@dataclass
class Suspects:
    """The rows under check, and what the user chose with --suspect."""

    rows: Rows
    choice: str | None
    columns: Mapping[str, str | None]
    """The table's column for each key of the rows that has one."""
    optional: Collection[str] = ()
    """The values that a row can do without. Such a suspect becomes a gap, and its row stays."""

    def place(self, at: int) -> str:
        return self.rows.table.place(int(self.rows.origin[at]))

    def places(self, marked: Mask) -> str:
        lines = np.unique(self.rows.origin[marked])
        return first_few((self.rows.table.place(int(line)) for line in lines), len(lines))

    def settle(
        self,
        marked: Mask,
        finding: str,
        sure: bool,
        key: str | None = None,
        mend: str = "--suspect drop",
        brief: bool = False,
    ) -> bool:
        """Keep the marked values of `key`, or whole rows, or leave them out. Return whether they went.

        A `brief` warning leaves the flags to a note.
        """
        rows = self.rows
        gone, words = verdict(sure, self.choice, mend)
        if brief and not gone and not self.choice:
            rows.table.warnings.append(finding)
            rows.table.notes.append(f"The {key} is suspect on {self.places(marked)}. {words}")
        else:
            (rows.table.notes if self.choice else rows.table.warnings).append(f"{finding} {words}")
        if gone and key in self.optional:
            rows.frame[key] = rows.frame[key].mask(marked)
        elif gone:
            rows.drop(marked, f"whose {key} is suspect" if key else "given before")
        return gone
