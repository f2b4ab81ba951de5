"""What a user asks of the table, beyond the choices that `init` has too."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fishsim.conditioning import blocks
from fishsim.conditioning.choices import read_biomass, read_option
from fishsim.errors import FishsimError

_NUMBER = r"(\d*\.?\d+)"


@dataclass(frozen=True)
class Wishes:
    fmsy_range: str | None
    interim_f: float | None
    interim_catch: str | None
    last_catch: str | None
    fs: Sequence[float]
    catches: Sequence[str]
    multipliers: Sequence[float]
    chances: Sequence[float]
    pstar_f: float | None
    sd: float | None
    draws: Path | None
    replicates: int | None
    seed: int

    def check(self, fmsy: float | None, max_f: float) -> None:
        if self.interim_f is not None and self.interim_catch is not None:
            raise FishsimError("The interim year has both an F and a catch.", "Give one of them.")
        if self.sd is not None and self.draws:
            raise FishsimError("The starting numbers have both an sd and draws.", "Give one of them.")
        if self.pstar_f is not None and not self.chances:
            raise FishsimError("There is no chance to go with this F.", "Add --pstar 0.4.", file="--pstar-f")
        if self.chances and self.sd == 0:
            raise FishsimError(
                "A chance needs errors in the starting numbers.", "Raise --sd.", file="--pstar"
            )
        fs = [("--fmsy", fmsy), ("--interim-f", self.interim_f), ("--pstar-f", self.pstar_f)]
        for option, f in (*fs, *(("--f", f) for f in self.fs)):
            blocks.check_f(f or 0.0, max_f, option)
        for option, values, low, high, example in (
            ("--multiplier", self.multipliers, 0, 100, 1.2),
            ("--pstar", self.chances, 0.001, 0.999, 0.4),
            ("--sd", [self.sd or 0], 0, 3, 0.2),
        ):
            if wrong := [value for value in values if not low <= value <= high]:
                cause, mend = f"It must be from {low:g} to {high:g}.", f"Give a fraction, such as {example}."
                raise FishsimError(cause, mend, file=f"{option} {wrong[0]:g}")

    def range_around(self, fmsy: float, max_f: float) -> list[float] | None:
        if self.fmsy_range is None:
            return None
        found = re.fullmatch(rf"{_NUMBER}(?:\s*(?:[-–−:,\s]|to)\s*){_NUMBER}", self.fmsy_range.strip())
        ends = [float(end) for end in found.groups()] if found else []
        if not (ends and ends[0] <= fmsy <= ends[1] <= max_f):
            mend = "Write its lower and upper end, as in 0.15-0.3, and give Fmsy with --fmsy."
            cause = f"This is not a range around Fmsy, {fmsy:g}."
            raise FishsimError(cause, mend, file=f"--fmsy-range {self.fmsy_range}")
        return ends

    def options(self, fmsy: float, unit: str) -> dict[str, dict[str, Any]]:
        """Return the further rows, as `analysis.options` takes them."""
        limit = fmsy if self.pstar_f is None else self.pstar_f
        catches = [read_catch("--catch", text, unit) for text in self.catches]
        return {
            **{f"F {f:g}": {"f": f} for f in self.fs},
            **{f"catch {catch:,.12g} {unit}": {"catch": catch} for catch in catches},
            **{f"status quo F × {by:g}": {"multiplier": by} for by in self.multipliers},
            **{
                f"P* {chance:g} of F above {limit:g}": {"f": limit, "chance": chance}
                for chance in self.chances
            },
        }


def read_catch(option: str, given: str, unit: str) -> float:
    return read_option(option, given, lambda text: read_biomass(text, unit, may_be_zero=True))
