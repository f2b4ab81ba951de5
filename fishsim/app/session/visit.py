"""The state of one browser tab, and what each request makes of it."""

from collections.abc import Collection, Mapping
from copy import copy
from pathlib import Path
from typing import Any

from htmltools import TagChild, TagList

from fishsim.app.casebook import Casebook
from fishsim.app.exploration import AS_GIVEN, Exploration, View
from fishsim.app.fitted_growth import FittedGrowth, fit_upload
from fishsim.app.forms import starts
from fishsim.app.forms.fields import ASSESSMENT, FIELDS, GROWTH, NUMBERS, SHEET, Texts
from fishsim.app.forms.uploads import Upload
from fishsim.app.forms.wording import refusal
from fishsim.app.guard import TOO_LARGE
from fishsim.app.measures import as_table, measures
from fishsim.app.page import controls, forms, results
from fishsim.errors import FishsimError
from fishsim.files import csv_lines, file_name
from fishsim.scenario.loading import Scenario

_FORMS = {form.name: form for form in (SHEET, ASSESSMENT, NUMBERS, GROWTH)}


class Visit:
    """Its methods replace attributes and change none in place, so a shallow copy is a state of its own."""

    ACTIONS = (
        *("show", "example", "too_large", "start", "fit", "use_fit", "own_growth"),
        *("case", "edit", "reset", "pin", "unpin", "add_case", "remove_case", "download"),
    )
    """The methods that the browser may ask for."""

    def __init__(self, scenario: Scenario | None) -> None:
        self._uploads: Mapping[str, Upload] = {}
        self._fitted: FittedGrowth | None = None
        self._edition = 0
        """Counts the times that the controls were set anew, so that edits of older ones can be ignored."""
        self._tab = "projection" if scenario else "start"
        self._book = Casebook.of(scenario) if scenario else None
        self._exploration: Exploration | None = None
        self._pinned: View | None = None
        self._case = self._book.names[0] if self._book else ""
        self._drawn: Mapping[str, object] = {}
        """What each part of the page was drawn from."""
        self.news: dict[str, Any] = {}
        """What the last request has to tell the browser."""

    def after(self, action: str, tab: str | None, given: Mapping[str, Any]) -> "Visit":
        """Return the visit as a request leaves it. One that is refused changes only a message."""
        place = f"{given['form']}_message" if given.get("form") else "notice"
        new = self._continued(tab, {"notice": "", place: ""})
        try:
            getattr(new, action)(**given)
            if action != "restore":
                new._compute()
            new._draw()
        except FishsimError as error:
            form = _FORMS.get(given.get("form", ""))
            new = self._continued(tab, {})
            new._put(place, refusal(error, form.fields if form else FIELDS))
            if action in ("receive", "too_large"):  # Else the file before it would pass for this one.
                new._keep(given["form"], None)
            new._put_case()
        return new

    def _continued(self, tab: str | None, parts: dict[str, str]) -> "Visit":
        new = copy(self)
        new._tab, new.news = tab or self._tab, {"parts": parts}
        return new

    # Requests.

    def show(self) -> None:
        """The tab that is asked for is filled after any request."""

    def restore(self) -> None:
        """Put the controls back to the run on screen, after a cancelled one."""
        if self._exploration:
            self._exploration = copy(self._exploration)
            self._exploration.messages = {}
        self._drawn = {name: source for name, source in self._drawn.items() if name != "controls"}
        self._put_case()
        self._put("notice", "Cancelled. The page is as it was before.")

    def example(self, form: str, name: str) -> None:
        self._open(starts.example(name))

    def receive(self, form: str, files: Collection[tuple[str, Path]]) -> None:
        upload = Upload.of(files)
        self._keep(form, upload.opened() if form == ASSESSMENT.name else upload)
        self.news["received"] = True

    def too_large(self, form: str) -> None:
        """The browser has held back an upload."""
        raise FishsimError(TOO_LARGE)

    def start(self, form: str, texts: Texts, left_out: Collection[str] = ()) -> None:
        upload = self._uploads.get(form)
        self._open(starts.started(_FORMS[form], texts, upload and upload.without(left_out)))

    def fit(self, form: str, texts: Texts) -> None:
        if upload := self._uploads.get(form):
            self._fitted = fit_upload(upload, texts["model"], texts)

    def use_fit(self, form: str) -> None:
        assert self._book
        assert self._fitted
        self._book, self._tab = self._book.with_growth(self._fitted), "projection"
        if self._exploration:
            self._exploration = copy(self._exploration)
            self._exploration.use(self._fitted)
            self._edition += 1
        self.news["tab"] = self._tab

    def own_growth(self) -> None:
        assert self._book
        self._book = self._book.with_growth(None)
        self.reset()

    def case(self, name: str) -> None:
        assert self._book
        if name in self._book.names:
            self._case = name
        self.reset()

    def reset(self) -> None:
        self._exploration = None

    def edit(self, edition: int, texts: Texts) -> None:
        if self._exploration and edition == self._edition:
            self._exploration = shown = copy(self._exploration)
            shown.edit(texts)
            self.news |= {"refusals": shown.messages, "texts": shown.texts}

    def pin(self) -> None:
        self._pinned = self._exploration.view if self._exploration else None

    def unpin(self) -> None:
        self._pinned = None

    def add_case(self, form: str, texts: Texts) -> None:
        assert self._book
        self._book = self._book.with_case(texts["name"], self._on_screen())
        self._tab = self.news["tab"] = "compare"

    def remove_case(self, name: str) -> None:
        assert self._book
        self._book = self._book.without_case(name)
        if self._case == name:
            self.case(self._book.names[0])

    def download(self, name: str) -> None:
        """`name` is `scenario`, `report` or `table`: of the run on screen, or on other tabs of all cases."""
        assert self._book
        shown = self._on_screen().view.result if self._tab == "projection" else None
        scenario = self._book.whole.scenario if shown is None else shown.scenario
        stem = file_name(scenario.name)
        if name == "scenario":
            self.news["file"] = f"{stem}.yaml", scenario.to_yaml()
        elif name == "report":
            result = self._book.whole.result if shown is None else shown
            self.news["file"] = f"{stem}_report.html", result._report().html()
        else:
            lines = csv_lines(as_table(*measures(self._book.compared)))
            # Without the mark, Excel takes the names for another encoding.
            self.news["file"] = f"{stem}_cases.csv", "\ufeff" + "".join(lines)

    # What follows from them.

    def _open(self, scenario: Scenario) -> None:
        self._book, self._exploration, self._pinned = Casebook.of(scenario), None, None
        self._case = self._book.names[0]
        self._tab = self.news["tab"] = "report"

    def _keep(self, form: str, upload: Upload | None) -> None:
        others = {name: kept for name, kept in self._uploads.items() if name != form}
        self._uploads = others | ({form: upload} if upload else {})
        self._put(f"{form}_files", forms.files(list(upload.files)) if upload else None)

    def _on_screen(self) -> Exploration:
        assert self._book
        if not self._exploration:
            self._exploration, self._edition = self._book.explore(self._case), self._edition + 1
        return self._exploration

    def _compute(self) -> None:
        """Run what the open tab shows, and no more."""
        book = self._book
        if book and self._tab == "projection":
            self._on_screen()
        elif book and self._tab == "compare" and self._is_new("comparison", book):
            self._put("comparison", results.comparison(book))
        elif book and self._tab == "report" and self._is_new("report", book):
            self.news["report"] = book.whole.result._report().html()

    def _draw(self) -> None:
        """Send each part whose source has changed, and empty those that are out of date."""
        book, shown, pinned = self._book, self._exploration, self._pinned
        if book and self._is_new("book", book):
            self.news["title"] = book.scenario.name
            self._put("growth_in_use", results.growth_in_use(book.growth))
            if self._drawn.get("comparison") is not book:
                self._put("comparison", None)
            if self._drawn.get("report") is not book:
                self.news["report"] = ""
        if self._is_new("case", (book, self._case)):
            self._put_case()
        if self._is_new("controls", shown and self._edition):
            self._put("controls", controls.panel(shown, self._edition) if shown else None)
        if self._is_new("view", (shown and shown.view, pinned)):
            self._put("summary", results.summary(shown.view, pinned, shown.notes) if shown else None)
            self._put("figures", results.figures(shown.view, pinned) if shown else None)
            self.news["pinned"] = bool(pinned)
        if self._fitted and self._is_new("fit", self._fitted):
            self._put("fit", results.fitted(self._fitted))

    def _is_new(self, part: str, source: object) -> bool:
        known, self._drawn = self._drawn.get(part), {**self._drawn, part: source}
        return known != source

    def _put_case(self) -> None:
        if self._book:
            names = self._book.names
            self._put("case_box", controls.cases(names, self._case) if names != [AS_GIVEN] else None)

    def _put(self, part: str, content: TagChild) -> None:
        self.news["parts"][part] = str(TagList(content))
