"""A scenario file, format 1."""

from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

import fishsim.analysis.kinds  # noqa: F401 - makes the kinds of analysis known
from fishsim.analysis.goal import Tune
from fishsim.analysis.projection.kind import Projection
from fishsim.analysis.risk import Metrics
from fishsim.analysis.study import Analysis
from fishsim.errors import FishsimError, inside
from fishsim.parameters.base import Family
from fishsim.parameters.quantities import Whole
from fishsim.scenario.sweep import Changes, Points
from fishsim.simulation.setup import Setup
from fishsim.text import listing

FORMAT = 1


class ScenarioKeys(Setup):
    """The top level of the file."""

    format: Whole = Field(FORMAT, description="The version of the file format.")
    name: str = Field(
        "scenario", coerce_numbers_to_str=True, description="Names the results. Default: the file's."
    )
    description: str = Field("", coerce_numbers_to_str=True, description="Shown at the top of the report.")
    analysis: Annotated[Analysis, Family(Analysis, tag="kind", default="projection")] = Field(
        Projection.model_construct(), description="What to compute. Default: a projection."
    )
    metrics: Metrics = Field(Metrics.model_construct(), description="Limits and periods for risks.")
    tune: Tune | None = Field(None, description="A key to set so that a metric meets a target.")
    assumed: dict[str, str] | None = Field(
        None,
        description="By dotted key, why a value is not from data. The report lists them, "
        "so delete an entry once you have mended its value.",
    )
    cautions: list[str] | None = Field(None, description="Doubts about the inputs. Every run repeats them.")
    cases: dict[str, Changes] = Field(
        default_factory=dict, description="By name, dotted keys and the values that replace theirs."
    )
    sweep: dict[str, Points] = Field(
        default_factory=dict,
        description="By dotted key, values to run; crossed with each other and the cases.",
    )
    provenance: dict[str, Any] | None = Field(None, description="Versions and checksums. Reading ignores it.")

    @property
    def uses_start(self) -> bool:
        return not self.analysis.long_run

    def _left_out_of_a_model(self) -> str | None:
        compared = {"cases": any(self.cases.values()), "sweep": self.sweep, "tune": self.tune}
        if not (keys := [key for key, given in compared.items() if given]):
            return None
        return (
            f"StockModel runs one case, and leaves out this scenario's {listing(keys)}. Use fishsim.run, "
            "or give it scenario.case(NAME), without a sweep or tune."
        )

    @field_validator("format")
    @classmethod
    def _known_format(cls, number: int) -> int:
        if number != FORMAT:
            raise FishsimError(f"This fishsim reads format {FORMAT}, not {number}.", "Upgrade fishsim.")
        return number

    @model_validator(mode="after")
    def _analysis_applies(self) -> Self:
        with inside("analysis"):
            self.analysis.check(self)
        with inside("metrics"):
            self.metrics.check(self.span)
        return self
