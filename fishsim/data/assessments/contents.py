"""What a reader finds in an assessment's files, before it is checked and brought to common years and ages."""

from dataclasses import dataclass, field

import pandas as pd

from fishsim.data.assessments.at_age import AtAge


@dataclass
class Contents:
    slots: dict[str, AtAge]
    """The tables of the whole stock, by the names of `SLOTS`."""
    title: str = ""
    counts: str | None = None
    """'individuals', 'thousands' or 'millions', where the files say so."""
    fbar: range | None = None
    """The ages of Fbar, where the files say so."""
    plus_group: bool | None = True
    """None where the files do not say."""
    catch: pd.Series | None = None
    """The total catch by year that the files state, in kg times the unit of the numbers."""
    fleets: dict[str, dict[str, pd.DataFrame]] = field(default_factory=dict)
    """Where there are several, each fleet's own tables of years by ages, with masses in kg.

    They are `fishing_mortality` and `catch_mass`, and with discards `landed_share`, `landings_mass` and
    `discard_mass`. The fleets' F adds up to that of the stock.
    """
    sexes: dict[str, dict[str, pd.DataFrame]] = field(default_factory=dict)
    """Where females and males are apart, the tables of each, named as in `slots` and with masses in kg."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
