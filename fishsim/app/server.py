"""What the page does when its visitor acts."""

from collections.abc import Iterator
from pathlib import Path

from htmltools import Tag, TagList
from shiny import App, Inputs, Outputs, Session, reactive, render, req, ui

from fishsim.app import layout, results
from fishsim.app.exploration import Exploration, View, plain_message
from fishsim.app.fitted_growth import fit_upload, growth_changes, growth_notes
from fishsim.app.guard import TOO_LARGE
from fishsim.errors import FishsimError
from fishsim.files import file_name
from fishsim.fitting.result import Fit
from fishsim.scenario.loading import Scenario


def explorer(scenario: Scenario) -> App:
    def server(inputs: Inputs, _: Outputs, session: Session) -> None:
        visit = _Visit(scenario)
        _follow_controls(visit, inputs, session)
        _show_results(visit)
        _follow_upload(visit, inputs)

    static = Path(__file__).parent / "static"
    return App(layout.page(scenario), server, static_assets=static)


class _Visit:
    """The state of one browser tab."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.exploration = scenario, Exploration(scenario)
        self.view = reactive.value(self.exploration.view)
        self.pinned = reactive.value[View | None](None)
        self.edition = reactive.value(0)
        """Counts the times that the controls were set anew."""

    def renew(self, exploration: Exploration) -> None:
        self.exploration = exploration
        self.view.set(exploration.view)
        self.edition.set(self.edition() + 1)


def _follow_controls(visit: _Visit, inputs: Inputs, session: Session) -> None:
    refusal = reactive.value("")

    @render.ui
    def controls() -> Tag:
        return layout.controls(visit.exploration, visit.edition())

    @render.text
    def case_message() -> str:
        return refusal()

    @reactive.effect
    @reactive.event(inputs.edits)
    async def _edit() -> None:
        if inputs.edits()["edition"] == visit.edition():
            visit.exploration.edit(inputs.edits()["values"])
            visit.view.set(visit.exploration.view)
        await session.send_custom_message("refusals", dict(visit.exploration.messages))

    def open_case() -> None:
        names = list(visit.scenario.cases)
        try:
            visit.renew(Exploration(visit.scenario, names[int(inputs.case())] if names else None))
            refusal.set("")
        except FishsimError as error:
            refusal.set(plain_message(error))

    reactive.effect(reactive.event(inputs.reset)(open_case))
    reactive.effect(reactive.event(inputs.case, ignore_init=True)(open_case))

    @reactive.effect
    @reactive.event(inputs.pin)
    def _pin() -> None:
        visit.pinned.set(visit.view())
        ui.update_action_button("unpin", disabled=False)

    @reactive.effect
    @reactive.event(inputs.unpin)
    def _unpin() -> None:
        visit.pinned.set(None)
        ui.update_action_button("unpin", disabled=True)


def _show_results(visit: _Visit) -> None:
    name = file_name(visit.scenario.name)

    @render.ui
    def summary() -> TagList:
        return results.summary(visit.view(), visit.pinned(), visit.exploration.notes)

    @render.ui
    def figures() -> TagList:
        return results.figures(visit.view(), visit.pinned())

    @render.download_button(filename=f"{name}.yaml", media_type="application/yaml")
    def download_scenario() -> Iterator[str]:
        yield visit.exploration.view.result.scenario.to_yaml()

    @render.download_button(filename=f"{name}_report.html")
    def download_report() -> Iterator[str]:
        yield visit.exploration.view.result._report().html()


def _follow_upload(visit: _Visit, inputs: Inputs) -> None:
    latest = reactive.value[tuple[Fit, str] | None](None)
    refusal = reactive.value("")

    @render.text
    def upload_message() -> str:
        return refusal()

    @render.ui
    def fit() -> TagList | None:
        return results.fitted(*found) if (found := latest()) else None

    @reactive.effect
    def _fit() -> None:
        upload = req(inputs.table())[0]
        columns = {name: inputs[f"{name}_column"]() for name in ("age", "length", "mass")}
        try:
            found = fit_upload(
                Path(upload["datapath"]), upload["name"], inputs.model(), unit=inputs.unit(), **columns
            )
        except FishsimError as error:
            refusal.set(str(error))
            return
        latest.set((found, upload["name"]))
        refusal.set("")
        ui.update_action_button("use_fit", disabled=False)

    @reactive.effect
    @reactive.event(inputs.too_large)
    def _refuse_large() -> None:
        refusal.set(TOO_LARGE)

    @reactive.effect
    @reactive.event(inputs.use_fit)
    def _use() -> None:
        if not (found := latest()):
            return
        exploration = visit.exploration
        try:
            changes = growth_changes(exploration.view.result.scenario, found[0])
            exploration.rebase(changes, f"growth fitted to {found[1]}")
        except FishsimError as error:
            refusal.set(f"This stock cannot take that growth. {plain_message(error)}")
            return
        exploration.notes = list(
            dict.fromkeys([*exploration.notes, *growth_notes(exploration.view.result.scenario)])
        )
        refusal.set("")
        visit.renew(exploration)
        ui.update_navset("tab", selected="projection")
