"""Mesa's DataCollector: the model's own, and one row a step in any."""

from functools import partial
from typing import Any

import mesa


def collector(cohort: type[mesa.Agent]) -> mesa.DataCollector:
    """Its reporters are not strings or lambdas, so the model can be pickled."""
    return mesa.DataCollector(
        model_reporters=_reporters("year", "month", "biomass", "abundance", "catch", "f", "ssb"),
        agenttype_reporters={cohort: _reporters("age", "numbers", "mass")},
    )


def _reporters(*names: str) -> dict[str, partial[Any]]:
    return {name: partial(_read, name) for name in names}


def _read(name: str, owner: object) -> Any:
    return getattr(owner, name)


class Collecting:
    """Stands in for a collector's `collect`, so that a row collected by hand replaces the model's."""

    def __init__(self, collector: mesa.DataCollector) -> None:
        self.collector = collector
        self.last: tuple[int, int] | None = None
        """The model and step of the latest row."""
        self.by_model = False

    def after_step(self, model: mesa.Model) -> None:
        if self.last != (id(model), model.steps):
            self(model)
            self.by_model = True

    def __call__(self, model: mesa.Model) -> None:
        collector = self.collector
        if self.by_model and self.last == (id(model), model.steps):
            # Agents' rows are stored by step, and so replace themselves. Mesa 3.5 also lists the steps.
            for rows in (*collector.model_vars.values(), getattr(collector, "_collection_steps", [])):
                del rows[-1:]
        type(collector).collect(collector, model)
        self.last, self.by_model = (id(model), model.steps), False
