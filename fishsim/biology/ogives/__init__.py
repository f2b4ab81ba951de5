"""The share of fish that are mature, selected or kept, by mass, length or age."""

from fishsim.biology.ogives.base import AnyOgive, Ogive, Population
from fishsim.biology.ogives.by_age import EVERY_FISH, AtAge
from fishsim.biology.ogives.by_sex import BySex
from fishsim.biology.ogives.by_size import Dome, KnifeEdge, LogisticOgive, Sized, Slot

__all__ = [
    "EVERY_FISH",
    "AnyOgive",
    "AtAge",
    "BySex",
    "Dome",
    "KnifeEdge",
    "LogisticOgive",
    "Ogive",
    "Population",
    "Sized",
    "Slot",
]
