"""Harvest rules. Importing them makes them known to scenarios."""

from fishsim.management.rules.base import Advice, ConstantF, Present, Rule, Slider, checked
from fishsim.management.rules.by_index import Chr, IndexTrend, Rb, Rfb, Safeguarded
from fishsim.management.rules.by_stock import Escapement, FortyTen, GrowthAware, HarvestRate, HockeyStick
from fishsim.management.rules.fixed import CatchSchedule, ConstantCatch, FSchedule

__all__ = [
    "Advice",
    "CatchSchedule",
    "Chr",
    "ConstantCatch",
    "ConstantF",
    "Escapement",
    "FSchedule",
    "FortyTen",
    "GrowthAware",
    "HarvestRate",
    "HockeyStick",
    "IndexTrend",
    "Present",
    "Rb",
    "Rfb",
    "Rule",
    "Safeguarded",
    "Slider",
    "checked",
]
