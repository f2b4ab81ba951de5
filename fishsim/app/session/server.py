"""Passing the browser's requests to a visit, in their order, and sending back what has changed."""

import asyncio
import logging
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from shiny import App, Inputs, Outputs, Session, reactive

from fishsim.app.page import forms, layout
from fishsim.app.session.jobs import in_thread
from fishsim.app.session.visit import Visit
from fishsim.scenario.loading import Scenario

_FAILED = "That failed through a fault in fishsim, and nothing was changed. The terminal has the details."


def explorer(scenario: Scenario | None) -> App:
    def server(inputs: Inputs, _: Outputs, session: Session) -> None:
        line = _Line(Visit(scenario), session)
        reactive.effect(reactive.event(inputs.request)(lambda: line.add(**inputs.request())))
        reactive.effect(reactive.event(inputs.cancel)(line.cancel))
        for form, name in forms.UPLOADS.items():
            reactive.effect(reactive.event(inputs[name])(partial(line.receive, form, inputs[name])))
        session.on_ended(line.close)

    return App(layout.page(scenario), server, static_assets=Path(__file__).parent.parent / "static")


class _Line:
    """One browser tab's requests. Each works on a copy of the visit, so cancelling leaves no trace."""

    def __init__(self, visit: Visit, session: Session) -> None:
        self._visit, self._session = visit, session
        self._turn, self._waiting = asyncio.Lock(), dict[asyncio.Task[None], str]()

    def add(self, action: str, tab: str | None = None, **given: Any) -> None:
        if (
            action == "edit"
            and (last := next(reversed(self._waiting), None))
            and self._waiting[last] == action
        ):
            last.cancel()  # The newer edit has all that the older had.
        if action in Visit.ACTIONS:
            self._begin(action, tab, given)

    def receive(self, form: str, files: reactive.Value[Any]) -> None:
        self._begin(
            "receive",
            None,
            {"form": form, "files": [(one["name"], Path(one["datapath"])) for one in files()]},
        )

    def cancel(self) -> None:
        for task, action in self._waiting.items():
            if action != "receive":  # Else the file before it would pass for this one.
                task.cancel()
        self._begin("restore", None, {})

    def close(self) -> None:
        for task in self._waiting:
            task.cancel()

    def _begin(self, action: str, tab: str | None, given: Mapping[str, Any]) -> None:
        task = asyncio.create_task(self._do(action, tab, given))
        self._waiting[task] = action
        task.add_done_callback(self._waiting.pop)

    async def _do(self, action: str, tab: str | None, given: Mapping[str, Any]) -> None:
        async def report(share: float, seconds: float) -> None:
            await self._session.send_custom_message("progress", {"share": share, "seconds": seconds})

        async with self._turn:
            work = partial(self._visit.after, action, tab, given)
            try:  # Restoring computes nothing, and must not wait for the work that was cancelled.
                self._visit = work() if action == "restore" else await in_thread(work, report)
                news = self._visit.news
            except Exception:
                logging.getLogger(__name__).exception("The explorer failed.")
                news = {"parts": {"notice": _FAILED}}
            others = [
                task for task in self._waiting if task is not asyncio.current_task() and not task.cancelling()
            ]
            await self._session.send_custom_message("news", news | {"busy": bool(others)})
