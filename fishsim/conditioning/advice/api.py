"""`fishsim.advise` and its result."""

from collections.abc import Iterable, Sequence
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any, ClassVar

from fishsim.analysis.catch_options.rows import RULE
from fishsim.conditioning.advice.drafting import draft_options
from fishsim.conditioning.advice.wishes import Wishes
from fishsim.conditioning.choices import Choices, as_text, pooled
from fishsim.conditioning.draft import Draft
from fishsim.data.assessments.assessment import Assessment
from fishsim.files import file_name
from fishsim.scenario.result import Result
from fishsim.scenario.runner import run


class CatchAdvice(Result):
    """The table of catch options. It is saved with the commented scenario that gave it.

    ``f``, ``catch``, ``landings`` and ``discards`` are those of the advice year, and the catch includes dead
    discards. ``ssb`` and ``prob_below_b_lim`` are those of the year after, in which the row's F is kept.
    ``ssb_change`` counts from the advice year and ``catch_change`` from the year before; 0.1 is 10 % more. A
    row that is not ``reached`` shows the nearest that can be, and its ``note`` says what limits it.
    """

    _metadata: ClassVar[list[str]] = [*Result._metadata, "_draft", "_stock"]
    _command = "advise"

    def __init__(self, draft: Draft, stock: str) -> None:
        result = run(draft.data)
        super().__init__(result.scenario, result._outcome)
        self._draft, self._stock = draft, stock
        cut = self.loc[self["basis"] == RULE, "note"].str.contains("Blim").any()
        if cut and "ASSUMED" in draft.comments["metrics", "b_lim"]:
            self.warnings.append("The advice is cut to protect a Blim that is only assumed. Give --blim.")

    def _files(self) -> dict[str, Any]:
        return super()._files() | {"scenario.yaml": self._draft.text()}

    def _default_folder(self) -> Path:
        return Path("outputs", f"{file_name(self._stock)}_advice")


def advise(
    assessment: str | PathLike[str] | Assessment,
    *,
    last_year: int | None = None,
    fbar: str | tuple[int, int] | None = None,
    blim: float | str | None = None,
    btrigger: float | str | None = None,
    fmsy: float | None = None,
    fmsy_range: str | tuple[float, float] | None = None,
    interim_f: float | None = None,
    interim_catch: float | str | None = None,
    last_catch: float | str | None = None,
    f: float | Sequence[float] = (),
    catch: float | str | Sequence[float | str] = (),
    multiplier: float | Sequence[float] = (),
    pstar: float | Sequence[float] = (),
    pstar_f: float | None = None,
    sd: float | None = None,
    draws: str | PathLike[str] | None = None,
    numbers_in: str | None = None,
    recent: int = 3,
    recruitment_years: str | tuple[int, int] | None = None,
    replicates: int | None = None,
    seed: int = 1,
) -> CatchAdvice:
    """Work out next year's catch options for an assessed stock.

    The year after the last catch is the interim year, and the advice is for the year after that. Amounts are
    in tonnes if fish are counted in thousands, or may be text with a unit, such as ``"118 kt"``.

    Parameters
    ----------
    assessment
        What `read_assessment` reads, or what it returned.
    last_year
        The assessment's last year to keep.
    fbar
        The first and last age of Fbar, if the file does not give them.
    blim, btrigger, fmsy, fmsy_range
        The stock's reference points. Any that is left out is worked out, with a warning.
    interim_f, interim_catch
        The F or the catch of the interim year. By default it has the status quo F.
    last_catch
        The catch or quota that changes count from. By default, the interim year's catch.
    f, catch, multiplier
        Further rows: F's, catches, and multiples of the status quo F.
    pstar, pstar_f
        Further rows: the catches that have these chances of an F above `pstar_f`, by default `fmsy`.
    sd, draws
        The error in the starting numbers: the sd of their logs, or a file with a row for each draw.
    numbers_in
        ``"individuals"``, ``"thousands"`` or ``"millions"``, if the file does not say.
    recent
        How many last years the masses, M, maturity and selectivity are averaged over.
    recruitment_years
        The first and last year of the recruits whose geometric mean the next years get.
    replicates, seed
        Of the runs for risk.

    Returns
    -------
    CatchAdvice
        A DataFrame with a row for each `case` and `basis`. ``.save()`` writes the tables and the report.

    Examples
    --------
    After ``fishsim examples invented_assessment``:

    >>> import fishsim
    >>> points = {"blim": "40 kt", "btrigger": "55 kt", "fmsy": 0.25, "fmsy_range": (0.18, 0.32)}
    >>> options = fishsim.advise("invented_assessment", fbar=(3, 6), catch=15000, replicates=50, **points)
    >>> bool(options["catch"].round().eq(15000).any())
    True
    """
    assessment = pooled(assessment, last_year)
    choices = Choices(
        fbar=as_text(fbar),
        blim=as_text(blim),
        btrigger=as_text(btrigger),
        ftarget=fmsy,
        numbers_in=numbers_in,
        recent=recent,
        recruitment_years=as_text(recruitment_years),
    )
    wishes = Wishes(
        fmsy_range=as_text(fmsy_range),
        interim_f=interim_f,
        interim_catch=as_text(interim_catch),
        last_catch=as_text(last_catch),
        fs=_listed(f),
        catches=[str(one) for one in _listed(catch)],
        multipliers=_listed(multiplier),
        chances=_listed(pstar),
        pstar_f=pstar_f,
        sd=sd,
        draws=None if draws is None else Path(draws),
        replicates=replicates,
        seed=seed,
    )
    return CatchAdvice(draft_options(assessment, choices, wishes), assessment.name)


def _listed(given: float | str | Iterable[Any]) -> list[Any]:
    return [given] if isinstance(given, Real | float | str) else list(given)
