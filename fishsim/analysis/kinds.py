"""Importing this makes every kind of analysis known to scenarios."""

from fishsim.analysis.catch_options.kind import CatchOptions
from fishsim.analysis.per_recruit.kind import YieldPerRecruit
from fishsim.analysis.projection.kind import Projection
from fishsim.analysis.reference_points.kind import ReferencePoints

__all__ = ["CatchOptions", "Projection", "ReferencePoints", "YieldPerRecruit"]
