"""A catch-at-age fit in the loop against a cold one, and a whole closed loop, in CPU seconds."""

import time

import numpy as np

import fishsim
from benchmarks.timing import show

LOOP = {
    "cases": {},
    "replicates": 200,
    "observation": {
        "survey": {"sd": 0.2, "sample_size": 200},
        "catch": {"sd": 0.05, "sample_size": 200},
        "assessment": {"model": "catch_at_age"},
        "delay": 1,
    },
}
SELECTIVE = {"observation.survey.selectivity": {"model": "logistic", "age": 3, "width": 2}}
ROUNDS = 3


def seconds(job, *arguments):
    started = time.process_time()
    result = job(*arguments)
    return time.process_time() - started, result


def fits(changes):
    """Return the seconds of a fit with and without last year's estimate, over all years of the loop."""
    scenario, years = fishsim.load_scenario("cod_strategies", LOOP | changes | {"replicates": 20}), []

    class Keeping(fishsim.Manager):
        def advise(self):
            years.append(self.seen.data)
            return super().advise()

    fishsim.run(scenario, manager=Keeping)
    model, times = scenario.observation.assessment, np.zeros((2, ROUNDS))
    for turn in range(ROUNDS):
        last = model.estimate(years[0], None)
        for data in years[1:]:
            cold, _ = seconds(model.estimate, data, None)
            warm, last = seconds(model.estimate, data, last)
            times[:, turn] += warm, cold
    return times / (20 * (len(years) - 1))


def main() -> None:
    for name, changes in (("a level survey", {}), ("a selective survey", SELECTIVE)):
        warm, cold = fits(changes)
        show(f"A fit in the loop, with {name}", 1000 * warm, "ms")
        show("A cold fit over that", cold / warm, target="4")
    scenario = fishsim.load_scenario("cod_strategies", LOOP)
    taken, result = seconds(fishsim.run, scenario)
    show("200 replicates of 30 years", np.array([taken]), "s", "well under 60")
    print(*result.warnings or ["No fit failed."])


if __name__ == "__main__":
    main()
