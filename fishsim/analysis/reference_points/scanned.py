"""What a scan of F runs: its rules, its environment and its replicates."""

from fishsim.environment.drivers import Environment
from fishsim.environment.series import Series
from fishsim.management.rules import Rule
from fishsim.parameters.by_year import FOREVER
from fishsim.simulation.setup import Setup

DEFAULT_REPLICATES = 200


def is_random(setup: Setup) -> bool:
    """Whether anything in a long run differs between replicates."""
    return setup.model_copy(update={"environment": lasting_environment(setup.environment)}).is_random


def replicates(setup: Setup) -> int:
    return setup.replicates if setup.replicates > 1 else DEFAULT_REPLICATES if is_random(setup) else 2


def scanned_rules(setup: Setup) -> dict[bool, Rule]:
    """Return the rule whose F is scanned, by whether it has a trigger."""
    scanned = setup.in_year(FOREVER).management._to_scan()
    plain = scanned._untriggered()
    return {False: plain} if plain is scanned else {False: plain, True: scanned}


def _lasting(series: Series | None) -> Series | None:
    return series.model_copy(update={"spells": []}) if series and series.level is not None else None


def lasting_environment(given: Environment) -> Environment:
    return given.model_copy(
        update={
            "reference_growth": _lasting(given.reference_growth),
            "temperature": _lasting(given.temperature),
            "covariates": {name: kept for name, each in given.covariates.items() if (kept := _lasting(each))},
        }
    )


def has_scan(setup: Setup) -> bool:
    """A user's rule can count only in the scan, so it gets one even if nothing is random."""
    return is_random(setup) or not setup.in_year(FOREVER).management._to_scan().built_in()
