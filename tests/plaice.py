"""North Sea plaice as FLBRP's published reference points have it."""

from pathlib import Path

from tests.assessed import by_year_and_age, over_fbar, stock_block

FOLDER = "assessments/north_sea_plaice"


def scenario(reference_data: Path) -> dict:
    """Means of 2006 to 2008, Fbar over ages 2 to 6, and landings alone as yield."""

    def table(name):
        return by_year_and_age(reference_data / FOLDER, name, 2006, 2008)

    def mean(name):
        return table(name).mean()

    selectivity, landed = over_fbar(table("harvest"), 2, 6), table("landings_n")
    kept = (selectivity * landed / (landed + table("discards_n"))).mean() / selectivity.mean()
    catch_mass = kept * mean("landings_wt") + (1 - kept) * mean("discards_wt")
    return {
        "name": "plaice",
        "steps_per_year": 1,
        "stock": stock_block(mean, 1, catch_mass),
        "fishery": {
            "selectivity": {"model": "at_age", "values": selectivity.mean().tolist()},
            "retention": {"model": "at_age", "values": kept.tolist()},
            "discard_mass_factor": (mean("discards_wt") / catch_mass).tolist(),
        },
        "analysis": {"kind": "reference_points", "spr": [0.3]},
    }
