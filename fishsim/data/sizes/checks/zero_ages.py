"""An age of 0 that stands for a fish that was not aged."""

from fishsim.data.sizes.measures import Rows

_FEWEST = 5
_LARGER = 1.2


def warn_of_zero_ages(rows: Rows, column: str | None) -> None:
    """Warn if the large fish of age 0 far outgrow those of the next age, and match the older ones."""
    size = next((key for key in ("size", "length", "mass") if key in rows.frame), None)
    if size is None or "age" not in rows.frame or column is None:
        return
    ages, sizes = rows.frame["age"], rows.frame[size]
    following = ages[ages > 0].min()
    zero, young, older = (sizes[own].dropna() for own in (ages == 0, ages == following, ages > following))
    if len(zero) < 2 or len(young) < 3 or len(older) < _FEWEST:
        return
    if zero.quantile(0.9) > max(_LARGER * young.quantile(0.9), older.median()):
        rows.table.warnings.append(
            f"Some fish of age 0 are larger than those of age {following:g}. If 0 means that a fish was not "
            f"aged, add --missing '{column}=0'."
        )
