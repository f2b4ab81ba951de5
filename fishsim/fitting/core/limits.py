"""Which growth files a fit hands on, and the doubts that go with them.

A curve is often used long after its fit's warnings were read. So its file records the ages that were seen,
the parameters that were in doubt and the units that were guessed, under `fitted`, which changes no result.
"""

from fishsim.data.sizes.measures import Measurements
from fishsim.fitting.core.findings import FitFindings, said_of

_GREAT_AGE = 100.0


def withhold_refused(findings: FitFindings) -> None:
    """Withhold any growth file that a scenario would refuse."""
    for group, file in list(findings.growth.items()):
        if fault := file.fault():
            del findings.growth[group]
            whose = "" if group is None else f" for group {group}"
            findings.warnings.append(
                f"There is no growth file{whose}, since no stock can grow like this ({fault})."
            )


def record_limits(findings: FitFindings, data: Measurements) -> None:
    """Write into each growth law what the runs that use it must repeat."""
    rows, statuses = data.rows, findings.parameters["status"]
    open_ones = [str(name).partition("[") for name in statuses.index[statuses == "undetermined"]]
    for group, file in findings.growth.items():
        if "model" not in file.growth:
            continue
        own = rows if group is None or "group" not in rows else rows[rows["group"] == group]
        # A pooled law beside those of groups has no intervals, so it takes the doubts that all groups have.
        whose = [group] if group is not None or not findings.groups else list(findings.groups)
        left_open = [
            name
            for name in dict.fromkeys(name for name, _, _ in open_ones if name in file.growth)
            if all(findings.undetermined([name], one) for one in whose)
        ]
        limits = {
            "ages": [float(own["age"].min()), float(own["age"].max())] if "age" in own else None,
            "undetermined": left_open,
            "uncertain": [] if left_open else file.uncertain,
            "guessed_units": data.guessed_units,
        }
        if known := {key: value for key, value in limits.items() if value}:
            file.growth["fitted"] = known
        if (size := file.law().beyond_any_fish(_GREAT_AGE)) and not left_open and group in whose:
            warning = f"On this curve old fish reach {size}, which hardly any fish does. Check the units."
            findings.warnings.append(said_of(group, warning))
