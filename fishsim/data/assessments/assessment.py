"""A stock assessment's estimates and inputs, by year and age."""

from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishsim.data.assessments import catches, cleaning
from fishsim.data.assessments.at_age import ANY_YEAR, AtAge
from fishsim.data.assessments.formats import read_contents
from fishsim.data.assessments.reconcile import reconcile, repeat_single_rows, settle_plus_group
from fishsim.data.assessments.sexes import sexes_like
from fishsim.data.assessments.slots import BIOLOGY, ESTIMATES, SLOTS, usual_names
from fishsim.data.assessments.years import end_history
from fishsim.data.tables.table import as_path
from fishsim.errors import FishsimError
from fishsim.text import listing, spans

_RECENT_YEARS = 5
_BULK_OF_CATCH = 0.75


@dataclass(repr=False)
class Assessment:
    """What `read_assessment` returns. Every table is years by ages, with the same ones. Masses are in kg.

    The last year may be one of survivors, with numbers on 1 January but no fishery yet. `f` and the catches
    are NaN there, as is `maturity` in any years before it was known. The other tables have no gaps.
    """

    name: str
    """A short name for the stock."""
    numbers: pd.DataFrame
    """Fish alive on 1 January."""
    f: pd.DataFrame
    """Fishing mortality per year."""
    natural_mortality: pd.DataFrame
    """M per year."""
    maturity: pd.DataFrame
    """The share that is mature."""
    stock_mass: pd.DataFrame
    """The mass of a fish in the stock. It is 0 at the youngest ages if the assessment does not weigh them."""
    catch_mass: pd.DataFrame
    """The mass of a fish in the catch."""
    f_before_spawning: pd.DataFrame
    """The share of the year's F that comes before spawning."""
    m_before_spawning: pd.DataFrame
    """The same for M."""
    catch: pd.Series
    """Each year's total, in kg times the unit of the numbers.

    A state-space model may estimate F for a last year whose catch is not yet known. It is NaN there too.
    """
    spawning_mass: pd.DataFrame | None = None
    """The mass in SSB, where that is not the stock mass."""
    landed_share: pd.DataFrame | None = None
    """The share of the caught fish that is landed, where the files have discards."""
    landings_mass: pd.DataFrame | None = None
    """The mass of a landed fish."""
    discard_mass: pd.DataFrame | None = None
    """The mass of a discarded fish."""
    catch_numbers: pd.DataFrame | None = None
    """As recorded, with NaN where there is no record."""
    survivors_f: pd.Series | None = None
    """With a year of survivors, the F at age that its SSB assumes: the files' own, or the year before's."""
    recruits_assumed: bool = False
    """Whether the survivors came without recruits, so that `numbers` has a mean in their place."""
    fleets: dict[str, dict[str, pd.DataFrame]] = field(default_factory=dict)
    """Where there are several, each fleet's own tables, such as `fishing_mortality` and `catch_mass`."""
    sexes: dict[str, dict[str, pd.DataFrame]] = field(default_factory=dict)
    """Where it has two, the tables of the 'female' and of the 'male' fish, by the names of these fields.

    `init` takes each sex's biology from here, and not from the pooled tables. To pool the sexes, empty it.
    """
    title: str = ""
    """The stock's title, where the files have one."""
    counts: str | None = None
    """'individuals', 'thousands' or 'millions', where the files say so."""
    fbar: range | None = None
    """The ages of Fbar, where the files say so."""
    plus_group: bool = True
    """Whether the oldest age holds all older fish."""
    sources: dict[str, Path] = field(default_factory=dict)
    """The file that each table came from. A table of defaults has none."""
    notes: list[str] = field(default_factory=list)
    """How the files were read."""
    warnings: list[str] = field(default_factory=list)
    """What to distrust."""

    def __repr__(self) -> str:
        head = f"Assessment of {self.title or self.name}: {spans(self.years)}, ages {spans(self.ages)}"
        return "\n".join(
            [head + "+" * self.plus_group, *self.notes, *(f"Warning: {text}" for text in self.warnings)]
        )

    @property
    def years(self) -> list[int]:
        return self.numbers.index.tolist()

    @property
    def ages(self) -> list[int]:
        return self.numbers.columns.tolist()

    @property
    def has_survivors(self) -> bool:
        """Whether the last year is one of survivors."""
        return self.survivors_f is not None

    @property
    def fished_years(self) -> list[int]:
        """The years in which F is above zero at some age."""
        return self.numbers.index[self.f.any(axis=1)].tolist()

    @property
    def summary(self) -> pd.DataFrame:
        """`recruits`, `biomass`, `ssb`, `catch` and `f` by year, in kg times the numbers' unit."""
        recruits = self.numbers.iloc[:, 0]
        columns = {
            "recruits": recruits.iloc[:-1] if self.recruits_assumed else recruits,
            "biomass": (self.numbers * self.stock_mass).sum(axis=1),
            "ssb": self.ssb(),
            "catch": self.catch,
            "f": self.f[list(self.fbar or self.suggested_fbar())].mean(axis=1),
        }
        return pd.DataFrame(columns, self.numbers.index)

    def of_sex(self, sex: str) -> "Assessment":
        """Return the assessment of one of its `sexes`. The recorded catch stays that of both."""
        own: dict[str, Any] = {"spawning_mass": None, **self.sexes[sex]}
        if self.survivors_f is not None:
            f = own["f"]
            own |= {"survivors_f": f.iloc[-1], "f": f.iloc[:-1].reindex(f.index)}
        return replace(self, **own, sexes={}, fleets={})

    def ssb(self) -> pd.Series:
        """Return the spawning biomass at spawning time, in kg times the unit of the numbers."""
        return (self.numbers * self.ssb_per_fish()).sum(axis=1, min_count=1).rename("ssb")

    def ssb_per_fish(self) -> pd.DataFrame:
        """Return the kg that a fish alive on 1 January adds to that year's SSB."""
        f = self.f if self.survivors_f is None else self.f.fillna(self.survivors_f)
        lost = f * self.f_before_spawning + self.natural_mortality * self.m_before_spawning
        mass = self.stock_mass if self.spawning_mass is None else self.spawning_mass
        return self.maturity * mass * np.exp(-lost)

    def catch_at_age(self) -> pd.DataFrame:
        """Return the catch in mass that N, F and M give by Baranov's equation."""
        return catches.baranov(self.numbers, self.f, self.natural_mortality) * self.catch_mass

    def suggested_fbar(self, count: int = _RECENT_YEARS) -> range:
        """Return the ages from the first that is well selected to that which completes most of the catch."""
        years = self.fished_years[-count:] or self.years[:1]
        f, taken = self.f.loc[years].mean(), self.catch_at_age().loc[years].mean().cumsum()
        first = int((f >= f.max() / 2).idxmax())
        last = min(int((taken >= _BULK_OF_CATCH * taken.iloc[-1]).idxmax()), self.ages[-1] - 1)
        return range(first, max(first, last) + 1)


def read_assessment(path: str | PathLike[str], last_year: int | None = None) -> Assessment:
    """Read a stock assessment as its program saved it.

    Parameters
    ----------
    path
        An FLStock in an R file, a Stock Synthesis report, an ASAP ``.rdat``, a Lowestoft index file, or a
        folder of tables under the names that SAM, FLR or ICES TAF give them.
    last_year
        The last year to keep. By default that is the last year with a catch, or the year of survivors after
        it. Later years are taken for a forecast, and left out.

    Returns
    -------
    Assessment
        ``numbers``, ``f``, ``natural_mortality``, ``maturity``, ``stock_mass`` and ``catch_mass`` are
        DataFrames of years by ages, with masses in kg. ``summary`` is indexed by year and has ``recruits``,
        ``biomass``, ``ssb``, ``catch`` and ``f``; with numbers in thousands, its amounts are in tonnes. A
        year of survivors has NaN for ``catch`` and ``f``. ``notes`` and ``warnings`` say what was assumed.

    Raises
    ------
    FishsimError
        If the files are not a whole assessment, or do not fit together.

    Examples
    --------
    After ``fishsim examples invented_assessment``:

    >>> import fishsim
    >>> stock = fishsim.read_assessment("invented_assessment")
    >>> float(stock.natural_mortality.loc[2025, 3])
    0.2
    >>> stock.summary.index[[0, -1]].tolist()
    [1991, 2025]
    """
    path = as_path(path)
    if not path.exists():
        raise FishsimError("There is no such file or folder.", "Check the path.", file=path)
    contents = read_contents(path)
    slots, notes, warnings = contents.slots, contents.notes, contents.warnings
    warnings += [warning for slot in slots.values() for warning in slot.warnings]
    cleaning.clean(slots, notes, warnings)
    _require(slots, path, warnings)
    repeat_single_rows(slots, notes)
    last = end_history(contents, last_year)
    plus_group = settle_plus_group(slots, warnings) if contents.plus_group is None else contents.plus_group
    tables = reconcile(slots, last, warnings, notes)
    has_survivors = tables["numbers"].index[-1] > last
    recruits_assumed = has_survivors and cleaning.assume_recruits(
        tables["numbers"], slots["numbers"], warnings
    )
    catches.join_landings_and_discards(tables, slots, warnings)
    cleaning.fill_gaps(tables, slots, warnings)
    catches.fill_masses_of_parts(tables)
    survivors_f = _take_survivors_f(tables) if has_survivors else None
    cleaning.warn_of_zeros(tables, slots, warnings)

    catch = catches.total_catch(tables, contents.catch, last_year is not None, warnings)
    tables["f"], slots["f"] = tables.pop("fishing_mortality"), slots["fishing_mortality"]
    assessment = Assessment(
        _name(path, slots),
        **tables,
        catch=catch,
        survivors_f=survivors_f,
        recruits_assumed=recruits_assumed,
        fleets={name: _fleet_like(own, tables["f"]) for name, own in contents.fleets.items()},
        title=contents.title,
        counts=contents.counts,
        plus_group=plus_group,
        sources={name: slot.file for name, slot in slots.items() if name in tables},
        notes=notes,
        warnings=warnings,
    )
    _set_fbar(assessment, contents.fbar)
    if contents.sexes:
        assessment.sexes = sexes_like(contents.sexes, tables, survivors_f, warnings)
    return assessment


def _require(slots: dict[str, AtAge], path: Path, warnings: list[str]) -> None:
    if "stock_mass" not in slots and (other := slots.get("catch_mass") or slots.get("landings_mass")):
        slots["stock_mass"] = replace(other)
        warnings.append(
            f"Found no stock masses ({usual_names('stock_mass', slots)}), so {other.name} serves."
        )
    if lacking := [name for name in (*ESTIMATES, *BIOLOGY) if name not in slots]:
        wanted = (f"{SLOTS[name].meaning} ({usual_names(name, slots)})" for name in lacking)
        cause = f"Found no {listing(wanted)}."
        mend = "Add each as a Lowestoft file or a table of years by ages."
        if set(lacking) <= set(ESTIMATES):
            mend = "Save the assessment's results beside its inputs, each as a table of years by ages."
        raise FishsimError(cause, mend, file=path)
    if list(slots["numbers"].values.index) == [ANY_YEAR]:
        raise FishsimError("Found no column of years.", "Add one, headed 'year'.", file=slots["numbers"].file)


def _take_survivors_f(tables: dict[str, pd.DataFrame]) -> pd.Series:
    """Empty the last year of F, and return the F that its SSB assumes."""
    f = tables["fishing_mortality"]
    tables["fishing_mortality"] = f.iloc[:-1].reindex(f.index)
    return f.iloc[-1] if f.iloc[-1].any() else f.iloc[-2]


def _fleet_like(own: dict[str, pd.DataFrame], f: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Return a fleet's tables on the years and ages of the stock's F."""
    tables = {name: table.reindex_like(f).ffill().bfill() for name, table in own.items()}
    return tables | {
        "fishing_mortality": own["fishing_mortality"].reindex_like(f).fillna(0.0).where(f.notna())
    }


def _name(path: Path, slots: dict[str, AtAge]) -> str:
    if path == slots["numbers"].file:
        return Path(path.name.removesuffix(".gz")).stem
    return (path if path.is_dir() else path.parent).resolve().name


def _set_fbar(assessment: Assessment, stated: range | None) -> None:
    if stated and set(stated) <= set(assessment.ages):
        assessment.fbar = stated
        return
    if stated:
        assessment.warnings.append(f"The stated ages of Fbar, {spans(stated)}, are not all in the tables.")
    ages = spans(assessment.suggested_fbar())
    assessment.notes.append(f"The files give no ages of Fbar. Unless you give them, they are {ages}.")
