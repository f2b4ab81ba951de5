"""Bringing the tables of an assessment's females and males to the years and ages of the whole stock."""

import numpy as np
import pandas as pd

Tables = dict[str, pd.DataFrame]
_SHARES = ("maturity", "f_before_spawning", "m_before_spawning")
_MASSES = ("stock_mass", "catch_mass")


def sexes_like(
    sexes: dict[str, Tables], whole: Tables, survivors_f: pd.Series | None, warnings: list[str]
) -> dict[str, Tables]:
    """Return each sex's tables without gaps. In a year of survivors, `f` is the one that its SSB assumes."""
    if not all((own["numbers"] > 0).any(axis=None) for own in sexes.values()):
        warnings.append("One sex has no fish, so even `fishsim init` does not keep the sexes apart.")
        return {}
    if not (sexes["female"]["maturity"] > 0).any(axis=None):
        warnings.append("No female is mature, so even `fishsim init` does not keep the sexes apart.")
        return {}
    total = sum(own["numbers"] for own in sexes.values())
    found = {}
    for sex, own in sexes.items():
        tables = {
            "numbers": whole["numbers"] * _filled(own["numbers"] / total, whole["numbers"] * 0 + 0.5),
            "natural_mortality": _filled(own["natural_mortality"], whole["natural_mortality"]),
            "f": own["fishing_mortality"].reindex_like(whole["f"]).fillna(0.0),
            **{name: _filled(own.get(name, whole[name]), whole[name]).clip(upper=1) for name in _SHARES},
            **{name: _masses(own.get(name, own["stock_mass"]), whole[name]) for name in _MASSES},
        }
        if "spawning_mass" in own:
            tables["spawning_mass"] = _masses(own["spawning_mass"], tables["stock_mass"])
        if survivors_f is not None and not tables["f"].iloc[-1].any():
            tables["f"].iloc[-1] = tables["f"].iloc[-2]
        found[sex] = tables
    return found


def _masses(own: pd.DataFrame, whole: pd.DataFrame) -> pd.DataFrame:
    return _filled(own.replace(0.0, np.nan), whole)


def _filled(own: pd.DataFrame, whole: pd.DataFrame) -> pd.DataFrame:
    """Fill gaps from the same age in the nearest years, or else from the whole stock. Its gaps stay."""
    return own.reindex_like(whole).interpolate(limit_direction="both").fillna(whole).where(whole.notna())
