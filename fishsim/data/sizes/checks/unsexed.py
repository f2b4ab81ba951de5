"""Fish that were too young to sex, whose absence bends each sex's curve."""

from fishsim.data.sexes import by_sex
from fishsim.data.sizes.measures import Rows


def warn_of_unsexed_young(rows: Rows) -> None:
    frame = rows.frame
    if "group" not in frame or not all((sexes := by_sex(map(str, frame["group"].unique()))).values()):
        return
    youngest = frame[frame["age"] < frame["age"].min() + 1]
    if youngest["group"].isin([*sexes["female"], *sexes["male"]]).mean() < 0.5:
        rows.table.warnings.append(
            "Most of the youngest fish are unsexed, and count for neither sex. Their curves then rest on "
            "older fish, and the asymptotes may be far out. `fishsim init` counts young fish for both sexes."
        )
