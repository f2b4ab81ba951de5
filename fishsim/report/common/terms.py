"""The terms that a page explains, each below the part in which it first appears."""

import re

_MEANINGS = {
    "SSB": "spawning stock biomass, the mass of the fish that can spawn",
    "Blim": "the SSB below which the stock is taken to be in danger",
    "Prob1": "the chance that SSB is below Blim, averaged over the years",
    "Prob2": "the chance that SSB is below Blim at least once",
    "Prob3": "the chance that SSB is below Blim, in the year when that chance is highest",
    "G_RF": "reference growth, the relative growth rate of a fish of a set mass (usually 1 kg), which is "
    "higher in a good year",
    "F": "fishing mortality, the yearly rate at which fishing kills the fish that the gear selects",
    "replicate": "one simulated future",
    "Monte Carlo error": "the noise from simulating only so many futures, given after ± as a standard error",
    "MSY": "maximum sustainable yield, the highest that can be taken year after year",
    "Fmsy": "the F that gives the highest yield in the long run",
    "Bmsy": "the SSB at which fishing at Fmsy holds the stock",
    "Fp05": "the F at which SSB is below Blim in 5 % of years",
    "Fcrash": "the F above which the stock dies out",
    "Fmax": "the F that gives the highest yield per recruit",
    "F0.1": "the F at which yield per recruit rises a tenth as fast as it does at first",
    "SPR": "spawning per recruit, as a share of what it would be without fishing",
}
_PATTERNS = {"F": r"F \(per year|(?:an|the|mean|at|[Cc]onstant) F\b"} | {
    f"Prob{n}": f"[Pp]rob{n}" for n in "123"
}
"""A lone F may be a sex or a test, and a column's name has no capital."""


class Terms:
    def __init__(self) -> None:
        self._left = dict(_MEANINGS)

    def new_in(self, text: str) -> list[tuple[str, str]]:
        """Return the terms that this text is the first to use, and those that their meanings use."""
        found = []
        for term in _MEANINGS:
            if term in self._left and re.search(rf"\b{_PATTERNS.get(term, re.escape(term))}(?!\d)", text):
                meaning = self._left.pop(term)
                found += [*self.new_in(meaning), (term, meaning)]
        return found
