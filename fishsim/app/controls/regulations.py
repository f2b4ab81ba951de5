"""Controls for size limits, slots, release mortality and closed months. Each holds for every fleet."""

from typing import Any

from fishsim.app.controls.base import Changes, Control, Values, round_up
from fishsim.biology.ogives import KnifeEdge, LogisticOgive, Slot
from fishsim.errors import FishsimError
from fishsim.parameters.by_year import Changing
from fishsim.report.assumed.stock_words import size_unit
from fishsim.report.common.wording import sentences
from fishsim.simulation.setup import Setup

_MONTHS = dict(
    zip(
        map(str, range(1, 13)),
        ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"],
        strict=True,
    )
)
_SIZES = {
    "minimum_size": "Minimum {}",
    "maximum_size": "Maximum {}",
    "protected_from": "Protected slot from",
    "protected_to": "Protected slot up to",
}
_VARIES = object()


class Regulations:
    """A control is blank where the scenario has more than it can show, and replaces that once it is set."""

    def __init__(self, setup: Setup) -> None:
        retention, survival, months = (
            _shared(setup, key) for key in ("retention", "discard_survival", "open_months")
        )
        self._own = retention if isinstance(retention, KnifeEdge | LogisticOgive | Slot) else None
        self._measure = self._own.measure if self._own else "length" if setup.stock.knows_length else "mass"
        unit = size_unit(setup, self._measure)
        high = round_up(unit.of(_largest(setup, self._measure)))
        self._sizes = [
            Control(
                name,
                f"{label.format(self._measure)} ({unit.name})",
                size,
                high=high,
                least=0,
                optional=True,
                unit=unit,
            )
            for (name, label), size in zip(_SIZES.items(), self._given_sizes(), strict=True)
        ]
        self._mortality = Control(
            "release_mortality",
            "Release mortality (share)",
            None if survival is _VARIES else round(1 - (survival or 0.0), 12),
            least=0,
            optional=survival is _VARIES,
        )
        self.limits = [*self._sizes, self._mortality]
        self.limits_note = sentences(
            retention and not self._own and "A limit set here replaces the scenario's own retention.",
            survival is _VARIES and "The fleets differ in release mortality, until it is set here.",
            survival is None and "At a release mortality of 1, a limit saves no fish.",
        )
        open_months = range(1, 13) if months in (None, _VARIES) else months
        closed = tuple(month for month in _MONTHS if int(month) not in open_months)
        self.closed = Control("closed_months", "Closed months", closed, choices=_MONTHS, several=True)
        self.season_note = sentences(
            "The year's F moves to the open months. To fish less, lower F too.",
            months is _VARIES and "Months closed here replace the scenario's own seasons.",
        )

    def _given_sizes(self) -> tuple[float | None, ...]:
        own = self._own
        if not isinstance(own, Slot):
            return own.position if own else None, None, None, None
        if own.protected:
            return own.minimum, None, own.position, own.upper
        return own.position or None, own.upper, None, None

    def apply(self, fishery: Changes, values: Values) -> None:
        """Put what was moved into the data of a `fishery` block."""
        changes: Changes = {}
        if any(values[control.name] != control.value for control in self._sizes):
            changes["retention"] = self._retention(*(values[name] for name in _SIZES))
        if (dying := values[self._mortality.name]) != self._mortality.value:
            if dying > 1:
                raise FishsimError(f"{dying:g} is more than all.", f"Write {dying / 100:g} or {dying:g} %.")
            changes["discard_survival"] = round(1 - dying, 12)
        if (closed := values[self.closed.name]) != self.closed.value:
            if len(closed) == len(_MONTHS):
                raise FishsimError("No month is left open.", "To close the fishery, set F to 0.")
            changes["open_months"] = (
                [int(month) for month in _MONTHS if month not in closed] if closed else None
            )
        fishery |= changes
        for fleet in fishery["fleets"].values():
            fleet |= dict.fromkeys(changes)

    def _retention(
        self, least: float | None, most: float | None, lower: float | None, upper: float | None
    ) -> Changes | None:
        measure = self._measure
        if lower is None and upper is None:
            if most is None:
                shape = (
                    self._own.as_data() if isinstance(self._own, LogisticOgive) else {"model": "knife_edge"}
                )
                return shape | {measure: least} if least else None
            if most <= (least or 0):
                raise FishsimError("The maximum must be above the minimum.")
            return {"model": "slot", measure: least or 0.0, "upper": most}
        if lower is None or upper is None:
            raise FishsimError("A protected slot needs both its ends.")
        if most is not None:
            raise FishsimError("A maximum cannot go with a protected slot.", "Clear one of them.")
        if not (least or 0) <= lower < upper:
            raise FishsimError("A protected slot must end above its start, and not start below the minimum.")
        return {"model": "slot", "protected": True, measure: lower, "upper": upper, "minimum": least or None}


def _shared(setup: Setup, key: str) -> Any:
    """Return the value that all fleets have in all years, if there is one."""
    first, *others = (getattr(gear, key) for gear in setup.fishery.gears().values())
    return _VARIES if isinstance(first, Changing) or any(other != first for other in others) else first


def _largest(setup: Setup, measure: str) -> float:
    stock = setup.in_year(setup.start_year).stock
    if measure == "age":
        return stock.max_age + 1.0
    laws = [law for law in stock.laws().values() if measure == "mass" or law.knows_length]
    masses = [(law, law.mass_at(float(stock.max_age + 1))) for law in laws]
    return max(float(mass if measure == "mass" else law.relation.length_of(mass)) for law, mass in masses)
