"""Which groups of a fit are the females and the males, whose growth files then make one."""

from collections.abc import Mapping

from fishsim.data.sexes import by_sex, names_sex
from fishsim.data.sizes.measures import Measurements
from fishsim.errors import FishsimError, suggest
from fishsim.fitting.core.findings import FitFindings
from fishsim.fitting.core.growth_file import SEXES_FILE
from fishsim.text import listing


def find_sexes(
    findings: FitFindings, data: Measurements, by: str | None, given: Mapping[str, object]
) -> None:
    """Set the findings' `sexes`, or warn why not. `given` has the labels that the user named, by sex."""
    if "group" not in data.rows:
        for sex in given:
            raise FishsimError(f"--{sex} needs groups.", "Name their column with --by.")
        return
    labels = sorted(map(str, data.rows["group"].unique()))
    found = sex_groups(labels, given)
    if not findings.growth or not (given or all(found.values()) or names_sex(str(by))):
        return
    if unclear := [sex for sex, groups in found.items() if len(groups) != 1]:
        whom = listing(f"the {sex}s" for sex in unclear)
        why = f"it is not clear which of the groups ({', '.join(labels)}) are {whom}"
        mend = f"Say so with {listing(f'--{sex} LABEL' for sex in unclear)}."
        if any(found[sex] for sex in unclear):
            mend = "Give each sex one label in the data."
        if len(labels) > 1:
            findings.warnings.append(f"There is no {SEXES_FILE}, since {why}. {mend}")
        return
    sexes = {sex: group for sex, (group,) in found.items()}
    if lacking := [group for group in sexes.values() if group not in findings.growth]:
        findings.warnings.append(f"There is no {SEXES_FILE}, since group {lacking[0]} has no growth file.")
        return
    findings.sexes = sexes
    others = [label for label in labels if label not in sexes.values()]
    findings.notes.append(
        f"{SEXES_FILE} has group {sexes['female']} as the females and {sexes['male']} as the males."
        + (f" It leaves out {listing(others)}." if others else "")
    )


def sex_groups(labels: list[str], given: Mapping[str, object]) -> dict[str, list[str]]:
    """Of two groups, naming one settles the other."""
    named = {sex: [_label(str(label), labels, sex)] for sex, label in given.items()}
    if len(named) == 2 and named["female"] == named["male"]:
        raise FishsimError("--female and --male name the same group.", "Give each its own label.")
    rest = [label for label in labels if [label] not in named.values()]
    found = by_sex(rest)
    return (dict.fromkeys(found, rest) if named and len(rest) == 1 else found) | named


def _label(given: str, labels: list[str], sex: str) -> str:
    """Letter case does not matter, nor whether a code was saved as 1 or 1.0."""
    for label in labels:
        if label.casefold().removesuffix(".0") == given.strip().casefold().removesuffix(".0"):
            return label
    raise FishsimError(f"--{sex}: there is no group '{given}'.", suggest(given, labels))
