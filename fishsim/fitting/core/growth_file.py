"""The growth.yaml and sexes.yaml that a scenario can point to."""

import io
import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Annotated, Any

from pydantic import TypeAdapter, ValidationError
from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq

from fishsim.biology.growth.base import Growth
from fishsim.parameters.base import Family

SEXES_FILE = "sexes.yaml"


@dataclass
class GrowthFile:
    growth: dict[str, Any]
    environment: dict[str, Any] = field(default_factory=dict)
    comments: list[str] = field(default_factory=list)
    alternative: list[str] = field(default_factory=list)
    """Comment lines to end the last block with."""
    uncertain: list[str] = field(default_factory=list)
    """Parameters that the data determine poorly."""

    def law(self) -> Growth:
        return _growth_validator().validate_python(_for_yaml(self.growth))

    def fault(self) -> str | None:
        """Return why a scenario would refuse the growth block, if it would."""
        try:
            self.law()
        except ValidationError as refusal:
            first = refusal.errors()[0]
            reason = getattr(first.get("ctx", {}).get("error"), "cause", first["msg"])
            return f"{'.'.join(map(str, first['loc']))}: {reason}".strip(": .")
        return None

    def text(self, heading: str, warnings: Sequence[str] = ()) -> str:
        blocks = {"growth": self.growth, "environment": self.environment}
        return commented_yaml([heading, *self.comments], warnings, blocks, self.alternative)


def sexes_text(files: Mapping[str, GrowthFile], heading: str, warnings: Sequence[str]) -> str:
    """Join the sexes' files. Both live in one environment, which is the females'."""
    female = files["female"]
    comments = [f"{sex.capitalize()}s: {comment}" for sex, file in files.items() for comment in file.comments]
    if "reference_growth" in female.environment:
        comments.append(
            "The G_RF under environment is the females', and males get the same share of their mean ration. "
            "So leave stock.growth out of a scenario that uses it."
        )
    sexes = {sex: {"growth": file.growth} for sex, file in files.items()}
    blocks = {"sexes": sexes, "environment": female.environment}
    return commented_yaml(
        [heading, *comments], warnings, blocks, female.alternative if female.environment else ()
    )


def commented_yaml(
    comments: Sequence[str], warnings: Sequence[str], blocks: Mapping[str, Any], ending: Sequence[str]
) -> str:
    remarks = [*comments, *(f"Warning: {warning}" for warning in warnings)]
    printable = ("".join(c if c.isprintable() else " " for c in remark) for remark in remarks)
    stream = io.StringIO()
    for remark in printable:
        stream.writelines(f"# {line}\n" for line in textwrap.wrap(remark, 106, subsequent_indent="  "))
    writer = YAML()
    writer.width = 4096
    writer.dump({name: _for_yaml(block) for name, block in blocks.items() if block}, stream)
    stream.writelines(f"  # {line}\n" for line in ending)
    return stream.getvalue()


def reference_block(reference_growth: float, catabolism: float, age: float, mass: float) -> dict[str, object]:
    """Return the growth block whose mean curve passes through `mass` at `age`, if it reaches that mass."""
    share = math.cbrt(mass) * catabolism / max(reference_growth + catabolism, 1e-12)
    t0 = max(age + 3 / catabolism * math.log1p(-share), -100.0) if share < 1 else 0.0
    values = {
        "reference_growth": reference_growth,
        "catabolism": catabolism,
        "reference_mass": "1 kg",
        "t0": t0,
    }
    return {"model": "reference", **values}


def sized(value: float, unit: str) -> str:
    return f"{value:.8g} {unit}"


@cache
def _growth_validator() -> TypeAdapter:
    return TypeAdapter(Annotated[Growth, Family(Growth)])


def _for_yaml(value: Any, depth: int = 0) -> Any:
    """Round numbers to eight digits, and set the innermost blocks on one line."""
    if isinstance(value, Mapping):
        block = CommentedMap({key: _for_yaml(item, depth + 1) for key, item in value.items()})
        if depth and not any(isinstance(item, Mapping) for item in value.values()):
            block.fa.set_flow_style()
        return block
    if isinstance(value, list | tuple):
        items = CommentedSeq(_for_yaml(item) for item in value)
        items.fa.set_flow_style()
        return items
    return float(f"{value:.8g}") if isinstance(value, float) else value
