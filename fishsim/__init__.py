"""Simulate fish stocks whose growth changes with their environment.

The names in ``__all__`` are the public interface; everything in the submodules may change.
They load on first use, so that importing the package and ``fishsim --help`` stay quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fishsim.biology.growth.base import Growth as Growth
    from fishsim.biology.ogives import Ogive as Ogive
    from fishsim.biology.recruitment import Recruitment as Recruitment
    from fishsim.conditioning.advice.api import advise as advise
    from fishsim.conditioning.api import init as init
    from fishsim.conditioning.hindcast.api import hindcast as hindcast
    from fishsim.data.assessments.assessment import read_assessment as read_assessment
    from fishsim.errors import FishsimError as FishsimError
    from fishsim.fitting.api import fit as fit
    from fishsim.forecast.api import forecast_mass as forecast_mass
    from fishsim.management.assessment.estimator import Estimate as Estimate
    from fishsim.management.assessment.estimator import Estimator as Estimator
    from fishsim.management.rules import Advice as Advice
    from fishsim.management.rules import Rule as Rule
    from fishsim.scenario.loading import Scenario as Scenario
    from fishsim.scenario.loading import load_scenario as load_scenario
    from fishsim.scenario.runner import run as run
    from fishsim.simulation.agents.cohort import Cohort as Cohort
    from fishsim.simulation.agents.fleet import Fleet as Fleet
    from fishsim.simulation.agents.manager import Manager as Manager
    from fishsim.simulation.model import StockModel as StockModel

__version__ = "0.1.0"

_HOMES = {
    "Advice": "management.rules",
    "Cohort": "simulation.agents.cohort",
    "Estimate": "management.assessment.estimator",
    "Estimator": "management.assessment.estimator",
    "FishsimError": "errors",
    "Fleet": "simulation.agents.fleet",
    "Growth": "biology.growth.base",
    "Manager": "simulation.agents.manager",
    "Ogive": "biology.ogives",
    "Recruitment": "biology.recruitment",
    "Rule": "management.rules",
    "Scenario": "scenario.loading",
    "StockModel": "simulation.model",
    "advise": "conditioning.advice.api",
    "fit": "fitting.api",
    "forecast_mass": "forecast.api",
    "hindcast": "conditioning.hindcast.api",
    "init": "conditioning.api",
    "load_scenario": "scenario.loading",
    "read_assessment": "data.assessments.assessment",
    "run": "scenario.runner",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fishsim' has no attribute {name!r}")
    return getattr(import_module(f"fishsim.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
