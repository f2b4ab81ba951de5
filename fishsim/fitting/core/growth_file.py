"""The growth.yaml that a scenario can point to."""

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


@dataclass
class GrowthFile:
    growth: dict[str, Any]
    environment: dict[str, Any] = field(default_factory=dict)
    comments: list[str] = field(default_factory=list)
    alternative: list[str] = field(default_factory=list)
    """Comment lines to end the last block with."""

    def fault(self) -> str | None:
        """Return why a scenario would refuse the growth block, if it would."""
        try:
            _growth_validator().validate_python(_for_yaml(self.growth))
        except ValidationError as refusal:
            first = refusal.errors()[0]
            reason = getattr(first.get("ctx", {}).get("error"), "cause", first["msg"])
            return f"{'.'.join(map(str, first['loc']))}: {reason}".strip(": .")
        return None

    def text(self, heading: str, warnings: Sequence[str] = ()) -> str:
        remarks = [heading, *self.comments, *(f"Warning: {warning}" for warning in warnings)]
        printable = ("".join(c if c.isprintable() else " " for c in remark) for remark in remarks)
        stream = io.StringIO()
        for remark in printable:
            stream.writelines(f"# {line}\n" for line in textwrap.wrap(remark, 106, subsequent_indent="  "))
        blocks = {"growth": self.growth, "environment": self.environment}
        writer = YAML()
        writer.width = 4096
        writer.dump({name: _for_yaml(block) for name, block in blocks.items() if block}, stream)
        stream.writelines(f"  # {line}\n" for line in self.alternative)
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
