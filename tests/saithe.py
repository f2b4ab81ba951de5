"""North Sea saithe as in EqSim's run with fixed recruitment parameters."""

from pathlib import Path

import pandas as pd

from tests.assessed import by_year_and_age, over_fbar, stock_block

FOLDER = "assessments/north_sea_saithe"
TRIGGERS = {"no trigger": 0.0, "trigger": 200_000.0}


def scenario(reference_data: Path) -> dict:
    """F from 0 to 0.7, without and with the trigger: 2000 replicates, scored on the last 50 of 200 years."""

    def mean(name, first_year=2004):
        return by_year_and_age(reference_data / FOLDER, name, first_year, 2013).mean()

    selectivity = over_fbar(by_year_and_age(reference_data / FOLDER, "harvest", 2004, 2013), 3, 6).mean()
    return {
        "name": "saithe",
        "years": 200,
        "steps_per_year": 1,
        "replicates": 2000,
        "stock": {
            **stock_block(mean, 3, mean("catch_wt")),
            "recruitment": {
                "model": "segmented",
                "a": 1.212853,
                "b": 106_215,
                "lag": 3,
                "noise": {"sd": 0.4917, "rho": 0.4},
            },
            "initial": {"model": "numbers", "numbers": mean("stock_n", 2013).tolist()},
        },
        "fishery": {"selectivity": {"model": "at_age", "values": selectivity.tolist()}},
        "management": {"rule": "hockey_stick", "f": 0.3, "b_trigger": TRIGGERS["trigger"]},
        "implementation": {"innovation_sd": 0.24, "rho": 0.42},
        "metrics": {"b_lim": 106_000, "periods": {"long": [151, 200]}},
        "cases": {name: {"management.b_trigger": trigger} for name, trigger in TRIGGERS.items()},
        "sweep": {"management.f": {"from": 0, "to": 0.7, "count": 15}},
    }


def beside_eqsim(metrics: pd.DataFrame, reference_data: Path) -> pd.DataFrame:
    """Add EqSim's `ssb_median`, `catch_median` and `p_below_blim`, each with `eqsim_` before its name."""
    eqsim = pd.read_csv(reference_data / FOLDER / "expected_eqsim_fixed_recruitment.csv").add_prefix("eqsim_")
    keyed = metrics.assign(
        eqsim_b_trigger=metrics["case"].map(TRIGGERS), eqsim_f_target=metrics["management.f"]
    )
    return keyed.merge(eqsim, validate="one_to_one")
