"""The tables that an assessment may have, and the names that SAM, FLR and ICES give their files."""

from dataclasses import dataclass

from fishsim.data.assessments.at_age import AtAge
from fishsim.data.tables import names


@dataclass(frozen=True)
class Slot:
    meaning: str
    stems: str
    """The usual file names, without their endings. Messages offer the first two."""


SLOTS = {
    "numbers": Slot(
        "stock numbers at age",
        "n stock_n n_at_age natage naa ntable numbers numbers_at_age stock_numbers abundance",
    ),
    "fishing_mortality": Slot(
        "fishing mortality at age",
        "f harvest f_at_age fatage faa faytable ftable fishing_mortality fishing_mortality_at_age fmort",
    ),
    "natural_mortality": Slot(
        "natural mortality", "nm m natmor natmort natural_mortality m_at_age natural_mortality_at_age"
    ),
    "maturity": Slot(
        "maturity", "mo mat matprop maturity propmat prop_mature maturity_at_age maturity_ogive mat_at_age"
    ),
    "stock_mass": Slot(
        "stock masses",
        "sw stock_wt west wstock stock_mass stock_weight stock_weights stock_mean_weight "
        "stock_weight_at_age waa weight_at_age weights_at_age mass_at_age",
    ),
    "catch_mass": Slot(
        "catch masses",
        "cw catch_wt weca wcatch catch_mass catch_weight catch_weights catch_mean_weight catch_weight_at_age",
    ),
    "spawning_mass": Slot("masses at spawning", "ssb_wt spawning_mass spawning_weight"),
    "f_before_spawning": Slot(
        "the share of F before spawning", "pf harvest_spwn fprop propf f_spwn f_before_spawning"
    ),
    "m_before_spawning": Slot("the share of M before spawning", "pm m_spwn mprop propm m_before_spawning"),
    "landed_share": Slot(
        "the landed share", "lf landfrac lfrac landed_share landing_fraction landings_fraction"
    ),
    "landings_mass": Slot(
        "landings masses",
        "lw landings_wt wela weland wlandings landings_mass landings_weight land_mean_weight",
    ),
    "discard_mass": Slot(
        "discard masses",
        "dw discards_wt wedi wedis wdiscards "
        "discard_wt discard_mass discards_mass discard_weight dis_mean_weight",
    ),
    "catch_numbers": Slot("catch numbers", "cn catch_n canum catage caa catch_numbers catch_at_age"),
    "landings_numbers": Slot("landings numbers", "ln landings_n lanum latage landings_numbers"),
    "discard_numbers": Slot("discard numbers", "dn discards_n dinum disnum datage discard_numbers discard_n"),
}
ESTIMATES = ("numbers", "fishing_mortality")
BIOLOGY = ("stock_mass", "natural_mortality", "maturity")
CAUGHT = ("catch_numbers", "landings_numbers", "discard_numbers")
TOTAL_CATCH = "total_catch"
BY_STEM = {names.key(stem): slot for slot, known in SLOTS.items() for stem in known.stems.split()}


def usual_names(slot: str, found: dict[str, AtAge]) -> str:
    """Return where a missing table was looked for: in a file, or a slot of the FLStock that has the rest."""
    first, second = SLOTS[slot].stems.split()[:2]
    if len(found) > 1 and len({table.file for table in found.values()}) == 1:
        return second.replace("_", ".")
    return f"{first}.dat or {second}.csv"
