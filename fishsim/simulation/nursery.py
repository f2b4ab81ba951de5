"""Each year's recruits, from the spawnings and environments that have been."""

from collections import deque
from collections.abc import Iterable, Mapping, Sequence

from fishsim.arrays import Array, Value, spread
from fishsim.biology.effects import factor_of
from fishsim.simulation.brood import Brood
from fishsim.simulation.forcing import Forcing
from fishsim.simulation.population.year_class import YearClass
from fishsim.simulation.rates import Rates
from fishsim.simulation.start.first_state import Start


class Nursery:
    """Recruits feel the environment of the year in which they were spawned."""

    def __init__(self, rates: Rates, forcing: Forcing, start: Start) -> None:
        self._forcing, self._unfished, longest = (
            forcing,
            start.unfished,
            max(pulse.lag for pulse in rates.pulses),
        )
        self._spawners = deque(start.past_spawners, maxlen=max(longest, 1))
        self._environments = deque([start.conditions.covariates] * longest, maxlen=longest)
        self._expected: dict[int, Value] = {}
        """By pulse, this year's recruits without chance or effects."""
        self.brood: Brood | None = None
        """Those of this year's recruits that are to come from this year's spawning."""

    def remember(self, spawners: Sequence[Array], covariates: Mapping[str, Value]) -> None:
        self._spawners.append(spawners)
        self._environments.append(covariates)

    def recruits(
        self, rates: Rates, row: int, pulses: Iterable[int], covariates: Mapping[str, Value]
    ) -> list[YearClass]:
        """Return the recruits of the year in this row, whose `covariates` these are.

        Those of the `brood` are none as yet.
        """
        forcing, curve, strengths, found = self._forcing, rates.setup.stock.recruitment, {}, []
        for index in pulses:
            pulse = rates.pulses[index]
            effect = factor_of(curve.effects, self._environments[-pulse.lag] if pulse.lag else covariates)
            strength = pulse.share * effect * forcing.recruitment_noise[row]
            numbers: Value = 0.0
            if pulse.lag == 0 and curve.follows_ssb:
                strengths[index] = strength
            else:
                # Until the lag is filled, the earliest SSB that is known stands in for those before it.
                ssb = (
                    self._spawners[-min(pulse.lag, len(self._spawners))][index] if curve.follows_ssb else 0.0
                )
                expected, drawn = curve.expected(ssb, self._unfished[index]), forcing.recruits[row]
                self._expected[index] = pulse.share * expected
                numbers = strength * (expected if drawn is None else drawn)
            found += rates.recruits(index, numbers, len(self._unfished[0]), forcing.recruit_mass[row])
        self.brood = Brood(rates, self._unfished, strengths) if strengths else None
        return found

    def without_foresight(self, rates: Rates, classes: Sequence[YearClass]) -> list[YearClass]:
        """Return the classes as they can be known on 1 January: recruits yet to enter are as expected."""
        known = []
        for fish in classes:
            kind, numbers = rates.kinds[fish.group], fish.numbers
            if kind.waits(fish.age):
                numbers = spread(self._expected.get(kind.pulse_index, 0.0) * kind.share, len(numbers))
            known.append(fish.having(numbers))
        return known

    def expected_brood(self, rates: Rates) -> Brood | None:
        """Return the pulses of the brood that are yet to enter, without chance or effects."""
        bred = self.brood.strengths if self.brood else ()
        shares = {index: rates.pulses[index].share for index in bred if rates.pulses[index].month}
        return Brood(rates, self._unfished, shares) if shares else None
