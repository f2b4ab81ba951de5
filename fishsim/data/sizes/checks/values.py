"""All the checks on values, in the order in which a reader runs them."""

from collections.abc import Collection, Mapping

from fishsim.data.sizes.checks.extremes import KINDS, Column, check_codes, check_extremes, warn_of_two_scales
from fishsim.data.sizes.checks.groups import warn_of_groups
from fishsim.data.sizes.checks.repeats import check_repeats
from fishsim.data.sizes.checks.series import warn_of_mixed_series
from fishsim.data.sizes.checks.suspects import Suspects, checked_choice
from fishsim.data.sizes.checks.years import check_years
from fishsim.data.sizes.checks.zero_ages import warn_of_zero_ages
from fishsim.data.sizes.measures import Rows

_GOES_WITH = {"size": ("age",), "length": ("age",), "mass": ("length", "age"), "recapture": ("mark",)}
_LENGTHS: Mapping[str, str] = {"mark": "length", "recapture": "length"}


def check_values(
    rows: Rows,
    columns: Mapping[str, str | None],
    suspect: str | None = None,
    *,
    quantity: str = "length",
    optional: Collection[str] = (),
    can_group: bool = True,
) -> None:
    """Check whichever the rows have of age, year, length, mass, size, count, mark, recapture and time.

    Call it once gaps are dropped or NaN, and before units are told or converted. `columns` has the table's
    column for each key of the rows, `suspect` is the user's 'keep' or 'drop', and `quantity` says what
    `size` is. A row that loses one of its `optional` values stays, with NaN there.
    """
    suspects = Suspects(rows, checked_choice(suspect), columns, optional)
    named = {key: key for key in KINDS} | {**_LENGTHS, "size": quantity}
    kinds = {key: named[key] for key in named if key in rows.frame}
    checked = [
        Column(suspects, key, kinds, next((x for x in _GOES_WITH.get(key, ()) if x in kinds), None))
        for key in kinds
    ]
    check_repeats(suspects)
    if "year" in rows.frame:
        check_years(suspects)
    for column in checked:
        check_codes(column)
    for column in checked:
        if not warn_of_two_scales(column):
            check_extremes(column)
    warn_of_zero_ages(rows, columns.get("age"))

    taken = {name for name in columns.values() if name}
    if not ("size" in kinds and warn_of_mixed_series(rows, taken, can_group)):
        warn_of_groups(rows, quantity, taken, can_group)
