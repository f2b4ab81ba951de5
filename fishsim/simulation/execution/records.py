"""Running a batch to its end and writing down what happened."""

from collections import defaultdict
from collections.abc import Mapping, Set
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fishsim.arrays import Array, Value, ratio
from fishsim.biology.mortality import CATCH, CAUGHT, DIED
from fishsim.progress import reached
from fishsim.simulation.batch import Batch
from fishsim.simulation.execution.sizes import Lengths, Sizes
from fishsim.simulation.model import StockModel

STATES = ("biomass", "ssb", "abundance", "mean_mass", "recruits")
"""What is recorded at the start of each year, and once more after the last."""
_HEAP_KEPT = 4_000_000
"""Once it has freed an array of this size, glibc reuses smaller ones, and does not ask for fresh pages."""


@dataclass
class Records:
    """Arrays that run over time first and replicates last. Flows have no row for the final state."""

    tables: dict[str, dict[str, Array]] = field(default_factory=lambda: defaultdict(dict))
    """The columns of `yearly`, `monthly`, `at_age` and `at_length`. Age or length is the second axis."""
    flags: dict[str, Array] = field(default_factory=dict)
    first_masses: Array | None = None
    """Mass on 1 January in each case's first replicate, by year, age and case."""


def simulate(
    batch: Batch,
    agents: Mapping[str, Any],
    tables: Set[str],
    first_masses: bool,
    lengths: Lengths | None = None,
) -> Records:
    """Record the yearly table and the others in `tables`. Without `lengths` it has no columns of size."""
    np.empty(_HEAP_KEPT)
    model = StockModel(batch, **agents)
    recorder = _Recorder(model, "at_age" in tables, Sizes(model, lengths, "at_length" in tables))
    if first_masses:
        recorder.records.first_masses = np.zeros((recorder.years + 1, len(recorder.ages), batch.cases))
    model._at_year_end = recorder.year
    while model.running:
        reached(model._row / recorder.years)
        if "monthly" in tables:
            recorder.month(model)
        else:
            model._advance(may_leap=True)
    if "monthly" in tables:
        recorder.month_state(model)
    model._open_accounts()
    recorder.states(model)
    for columns in recorder.records.tables.values():
        for name, values in columns.items():
            columns[name] = np.broadcast_to(values, (*values.shape[:-1], batch.size))
    recorder.records.flags = model.flags
    model._release()
    return recorder.records


class _Recorder:
    def __init__(self, model: StockModel, at_age: bool, sizes: Sizes) -> None:
        self.sizes = sizes
        self.records, self.replicates, self.wants_ages = Records(), model.replicates, at_age
        self.years, self.steps, self.ages = (
            model.setup.years,
            model.setup.steps_per_year,
            model.setup.stock.ages,
        )

    def _put(self, table: str, rows: int, row: int, values: Mapping[str, Value]) -> None:
        """A column stays one replicate wide for as long as its values are the same for all."""
        columns = self.records.tables[table]
        for name, value in values.items():
            shape = getattr(value, "shape", ()) or (1,)
            if name not in columns:
                columns[name] = np.zeros((rows, *shape))
            elif shape[-1] > columns[name].shape[-1]:
                columns[name] = np.repeat(columns[name], self.replicates, axis=-1)
            columns[name][row] = value

    def states(self, model: StockModel) -> None:
        accounts = model._accounts
        recruits = model._total(fish.numbers for fish in accounts.classes if model._rates.is_new(fish))
        values = (
            accounts.biomass,
            accounts.ssb,
            accounts.abundance,
            ratio(accounts.biomass, accounts.abundance),
            recruits,
        )
        self._put("yearly", self.years + 1, model._row, dict(zip(STATES, values, strict=True)))
        for table, columns in self.sizes.states().items():
            self._put(table, self.years + 1, model._row, columns)
        if self.wants_ages:
            self._by_age(model)
        if (masses := self.records.first_masses) is not None:
            stride = self.replicates // masses.shape[2]
            masses[model._row] = self._masses_as_recruited(model, slice(None, None, stride))

    def _masses_as_recruited(self, model: StockModel, replicates: slice = slice(None)) -> Array:
        """Return the mean mass at each age, were its kinds as many as when they entered."""
        kinds, rows, weights, masses = model._rates.kinds, [], [], []
        for fish in model._accounts.classes:
            kind = kinds[fish.group]
            if fish.age in self.ages and (not kind.pulsed or kind.window(fish.age).holds(0.0)):
                rows.append(fish.age - self.ages[0])
                weights.append(kind.share * kind.pulse.share)
                masses.append(fish.mass[replicates])
        sums = np.zeros((len(self.ages), len(model.f[replicates])))
        if rows:
            np.add.at(sums, rows, np.array(masses) * np.array(weights)[:, None])
        counts = np.bincount(np.array(rows, dtype=int), weights, len(self.ages)).astype(float)
        return ratio(sums, counts[:, None], np.nan)

    def year(self, model: StockModel) -> None:
        self.states(model)
        accounts = model._accounts
        flows: dict[str, Value] = {}
        if (growth := model.reference_growth) is not None:
            flows["reference_growth"] = growth
        shortfall = model._effort.shortfall()
        model._flag("The catch fell short of its target even at max_f", np.greater(shortfall, 0))
        flows |= {
            "catch": model.catch,
            "catch_target": model.catch if model.manager.quota is None else model.manager.quota,
            "f": model.f,
            "shortfall": shortfall,
            "age_at_first_capture": _age_at_first_capture(model),
            "catch_numbers": accounts.tally[CAUGHT],
            "natural_deaths": accounts.tally[DIED],
        }
        flows |= model.manager._record()
        if model.setup.fishery.discards:
            flows["landings"] = model._total(fleet.landings for fleet in model.fleets)
            flows["discards"] = model._total(fleet.discards for fleet in model.fleets)
        if model.setup.fishery.fleets:
            flows |= {f"fleet_{fleet.name}_catch": fleet.catch for fleet in model.fleets}
        for name in model._forcing.covariates:
            value = model._conditions.covariates[name]
            flows[name if name == "temperature" else f"covariate_{name}"] = value
        self._put("yearly", self.years, model._row, flows)
        for table, columns in self.sizes.flows().items():
            self._put(table, self.years, model._row, columns)

    def month(self, model: StockModel) -> None:
        """Take one step, and record the state before it and its catch."""
        row, before = self.month_state(model), 0.0 if model.month == 1 else model.catch
        model._advance()
        if row % self.steps == 0 and model._accounts.brood:  # The step has settled the year's recruits.
            self._put_state(row, model._accounts.biomass, model._accounts.abundance)
        self._put("monthly", self.years * self.steps, row, {"catch": model.catch - before})

    def month_state(self, model: StockModel) -> int:
        row = model._row * self.steps + model.month - 1
        self._put_state(row, model.biomass, model.abundance)
        return row

    def _put_state(self, row: int, biomass: Array, abundance: Array) -> None:
        state: dict[str, Value] = {
            "biomass": biomass,
            "abundance": abundance,
            "mean_mass": ratio(biomass, abundance),
        }
        self._put("monthly", self.years * self.steps + 1, row, state)

    def _by_age(self, model: StockModel) -> None:
        numbers, biomass, caught, catch = np.zeros((4, len(self.ages), self.replicates))
        oldest = len(self.ages) - 1
        for fish in model._rates.present(model._accounts.classes):
            index = min(fish.age - self.ages[0], oldest)
            numbers[index] += fish.numbers
            biomass[index] += fish.numbers * fish.mass
        for year in model._accounts.years:
            caught[min(year.index, oldest)] += year.tally[CAUGHT]
            catch[min(year.index, oldest)] += year.tally[CATCH]
        self._put(
            "at_age",
            self.years + 1,
            model._row,
            {"numbers": numbers, "mass": ratio(biomass, numbers, self._masses_as_recruited(model))},
        )
        if model._row < self.years:
            self._put("at_age", self.years, model._row, {"catch_numbers": caught, "catch": catch})
        self._put("at_age", self.years + 1, model._row, self.sizes.by_age())


def _age_at_first_capture(model: StockModel) -> Value:
    """Return the recruit age plus the time that each cohort spends unselected this year.

    Where one cohort crosses a knife edge, this is its age at the crossing; and it still exists where
    none or two do. Selection counts as a share of the highest, and never falls with age.
    """
    oldest, years = (
        model._rates.merge_age,
        {(year.fish.age, year.fish.group): year for year in model._accounts.years},
    )
    ages: Value = 0.0
    for group, kind in enumerate(model._rates.kinds):
        highest: Value = 0.0
        total: Value = 0.0
        end = kind.exact_age(kind.pulse.first_age, kind.pulse.month / 12)
        protected = any(gear.unprotected(kind.sex) is not gear for gear in model._rates.gears)
        for age in range(kind.pulse.first_age, oldest + 1):
            first, last = kind.window(age)[:2] if kind.pulsed else (0, 12)
            if (span := (last - first) / 12) > 0:
                if year := years.get((age, group)):
                    selected = (year.unprotected if protected else year.exposure).until(1.0, year.steps)
                    selected = selected if span == 1 else selected / span
                    plain = isinstance(selected, float) and isinstance(highest, float)
                    highest = (max if plain else np.maximum)(highest, selected)
                total, end = total + (highest if span == 1 else span * highest), end + span
        ages = ages + kind.share * kind.pulse.share * (end - ratio(total, highest))
    return ages
