"""The times of year at which recruits enter, and the spawnings that they come from.

Times and ages here are in whole months, so that no rounding can move a fish across a date.

A dated spawning is that of the pulse's year of birth, or of the year before if it enters too early for that.
Recruits of age 0 that all enter in January come from the year before, unless `lag` is 0. Steepness and r0
hold for each spawning. Recruits that enter later in the year are not among the numbers of 1 January; their
catch counts under the first age, and the manager's forecast does not know their noise.
"""

from dataclasses import dataclass

from fishsim.biology.recruitment import Recruitment
from fishsim.biology.spawning import Spawning
from fishsim.errors import FishsimError


@dataclass(frozen=True)
class Pulse:
    """The recruits that enter together each year."""

    month: int
    """Months from 1 January until they enter."""
    share: float
    first_age: int
    """Their age in whole years on 1 January of that year. It is −1 if they are still to be born."""
    offset: int
    """Months since their birthday, on any 1 January."""
    spawning: Spawning | None
    """How the SSB that they come from is counted."""
    lag: int
    """The turns of the year between that spawning and their entry."""

    @property
    def birth_month(self) -> int:
        return -self.offset % 12

    @property
    def spawning_time(self) -> float:
        return (self.spawning and self.spawning.time) or 0.0


def new_year_pulse(recruitment: Recruitment, recruit_age: int, spawning: Spawning | None) -> Pulse:
    """Return that of a stock whose fish all enter, and have their birthday, on 1 January."""
    lag = max(recruit_age, 1) if recruitment.lag is None else recruitment.lag
    return Pulse(0, 1.0, recruit_age, 0, spawning, lag)


def pulses_of(recruitment: Recruitment, recruit_months: int, spawning: Spawning | None) -> list[Pulse]:
    """Return each month's. Unless `spawning` has a date, a pulse comes from the SSB on its day of birth."""
    months, pulses = {month: share for month, share in (recruitment.months or {1: 1.0}).items() if share}, []
    for month, share in sorted(months.items()):
        entry, own = month - 1, spawning or Spawning.model_construct()
        years_on, birth_month = divmod(entry - recruit_months, 12)
        own = own if own.is_dated else own.model_copy(update={"time": birth_month / 12})
        wait = entry - 12 * (own.time or 0.0)
        in_time = wait > 1e-6 or (wait > -1e-6 and not recruit_months)
        lag = max(-years_on, int(not in_time)) if recruitment.lag is None else recruitment.lag
        if lag == 0 and not in_time:
            cause = f"The recruits of month {month} enter before that year's spawning."
            raise FishsimError(cause, "Leave lag out.", key=("lag",))
        pulses.append(
            Pulse(entry, share / sum(months.values()), *divmod(recruit_months - entry, 12), own, lag)
        )
    return pulses
