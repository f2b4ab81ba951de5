"""Which figures the page shows of a run."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from fishsim.app.exploration import View
from fishsim.app.surface import Surface
from fishsim.report.explorer import figures


def panels(view: View, pinned: View | None) -> Iterator[tuple[str, Figure | str]]:
    """Yield each heading, and its figure or the reason why there is none."""
    run, unit, other = view.run, view.runs.unit, pinned.run if pinned else None
    yield "Biomass", figures.yearly(run, other, "biomass", f"Biomass ({unit})")
    yield "Catch", figures.yearly(run, other, "catch", f"Catch ({unit} per year)")
    yield "Spawning biomass and Blim", figures.yearly(run, other, "ssb", f"SSB ({unit})")
    yield "Risk by year", figures.risk(run, other)
    yield "Yield per recruit", _surface(view, pinned)
    if "reference_growth" in run.yearly and run.yearly["reference_growth"].notna().any():
        yield "Growth conditions", figures.yearly(run, other, "reference_growth", "G_RF (per year)")


def _surface(view: View, pinned: View | None) -> Figure | str:
    if isinstance(found := view.surface, str):
        return found
    if min(found.yields.shape) < 2 or not found.yields.any():
        return "There is no surface: the fishery lands nothing, or the grid has a single row."
    other = pinned and pinned.surface
    mark = other.present if isinstance(other, Surface) and other.measure == found.measure else None
    return figures.surface(view.result.scenario, *found, pinned=mark)
