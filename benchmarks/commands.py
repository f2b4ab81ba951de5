"""Whole commands: the demo and a scan the size of EqSim's, beside an earlier commit; start-up; two workers.

python -m benchmarks.commands [demo] [eqsim_scan] [small_jobs] [two_workers] [--against COMMIT]
"""

import argparse
import compileall
import io
import os
import subprocess
import tarfile
import tempfile
from pathlib import Path

import fishsim
from benchmarks.timing import in_turn, python, show
from benchmarks.workloads import projection
from fishsim.scenario.yaml_text import yaml_text
from tests import saithe

EQSIM_SECONDS = 64
"""EqSim's time for the same scan on a machine of the same kind. It is not measured in this run."""
EARLIER = "c71ee6d"
ROOT = Path(fishsim.__file__).parents[1]


def main(*names, against=EARLIER):
    """Run the parts that are named, or all."""
    parts = [part for part in PARTS if part.__name__ in names or not names]
    compileall.compile_dir(ROOT / "fishsim", quiet=1)  # As an install does.
    with tempfile.TemporaryDirectory() as scratch:
        for part in parts:
            part(Path(scratch), against)


def run(folder, *arguments, source=ROOT, **variables):
    """Return a job that is `fishsim run` in a new interpreter, with the package that is in `source`."""
    environment = os.environ | {"PYTHONPATH": str(source)} | variables
    return python("-P", "-m", "fishsim", "run", *arguments, "-o", folder / "out", env=environment)


def unpacked(commit, folder):
    """Return a folder with the package as it was at a commit; or None, with the reason printed."""
    target = folder / "earlier"
    if not target.exists():
        command = ["git", "archive", commit, "fishsim", "scenarios"]
        try:
            archive = subprocess.run(command, cwd=ROOT, check=True, capture_output=True).stdout
        except (OSError, subprocess.CalledProcessError):
            print(f"The comparison with {commit} is skipped: it needs git, and a clone with that commit.")
            return None
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extraction_filter = getattr(tarfile, "data_filter", None)
            files.extractall(target)
        compileall.compile_dir(target / "fishsim", quiet=1)
    return target


def compare(label, folder, commit, *arguments):
    """Time a command in turn with the same at an earlier commit, on one worker and on two."""
    sources = {"now": ROOT} | ({"then": then} if (then := unpacked(commit, folder)) else {})
    found = {}
    for workers, words in ((1, "one worker"), (2, "two workers")):
        jobs = {
            name: run(folder, *arguments, "--workers", workers, source=at) for name, at in sources.items()
        }
        if not found:
            in_turn(jobs, 1)  # Fills Numba's and Matplotlib's caches.
        seconds = in_turn(jobs)
        found[words] = seconds["now"]
        show(f"{label}, {words}", seconds["now"], "s")
        if then:
            show(f"  over its time at {commit}", seconds["now"] / seconds["then"], target="≤ 0.5")
    return found


def demo(folder, commit):
    compare("good_vs_bad_year with its report", folder, commit, "good_vs_bad_year")


def two_workers(folder, _):
    (folder / "large.yaml").write_text(projection(replicates=400_000).to_yaml(), encoding="utf-8")
    large = folder / "large.yaml", "--tables-only"
    seconds = in_turn({workers: run(folder, *large, "--workers", workers) for workers in "12"}, 2)
    show("400,000 replicates, one worker", seconds["1"], "s")
    show("one worker / two workers", seconds["1"] / seconds["2"], target="≥ 1.7")


def eqsim_scan(folder, commit):
    if not (data := os.environ.get("FISHSIM_REFERENCE_DATA")):
        print("The saithe scan is skipped: FISHSIM_REFERENCE_DATA is not set.")
        return
    scan = {"replicates": 1000, "cases": {}, "sweep": {"management.f": {"from": 0, "to": 1, "count": 40}}}
    (folder / "scan.yaml").write_text(yaml_text(saithe.scenario(Path(data)) | scan), encoding="utf-8")
    found = compare("saithe, 40 F × 1000 × 200 years", folder, commit, folder / "scan.yaml", "--tables-only")
    for words, seconds in found.items():
        show(f"EqSim's {EQSIM_SECONDS} s / the scan, {words}", EQSIM_SECONDS / seconds, target="≥ 20")


def small_jobs(folder, _):
    tables = "good_vs_bad_year", "--tables-only"
    caches = (folder / f"cache{number}" for number in range(3))

    def first_run():
        run(folder, *tables, NUMBA_CACHE_DIR=str(next(caches)))()

    show("good_vs_bad_year with the first compile", in_turn({"first": first_run}, 3)["first"], "s", "< 15")
    jobs = {
        "help": python("-m", "fishsim", "--help"),
        "typer": python("-c", "import typer"),
        "tables": run(folder, *tables),
        "mesa": python("-c", "import mesa"),
    }
    in_turn(jobs, 1)
    seconds = in_turn(jobs, 7)
    show("fishsim --help / import typer", seconds["help"] / seconds["typer"], target="≤ 3")
    show("good_vs_bad_year tables", seconds["tables"], "s")
    show("good_vs_bad_year tables / import mesa", seconds["tables"] / seconds["mesa"], target="≤ 2.5")


PARTS = small_jobs, demo, eqsim_scan, two_workers

if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", help=", ".join(part.__name__ for part in PARTS))
    parser.add_argument("--against", default=EARLIER, metavar="COMMIT")
    given = parser.parse_args()
    main(*given.parts, against=given.against)
