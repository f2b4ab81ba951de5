"""Published and independently computed values beside fishsim's.

`python -m benchmarks.validation [PAGE]` prints the table, or puts it between the markers of the page.
"""

import json
import os
import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import fishsim
from fishsim.biology.growth.reference_step import mass_after
from fishsim.fitting.core.least_squares import f_test
from tests import advice, channel_plaice, li, plaice, rfams, saithe
from tests.analysis import test_density_temperature as millar_myers
from tests.analysis import test_per_recruit_agents as agents
from tests.fitting import test_published as fits
from tests.simulation import test_good_and_bad_year as bad_year
from tests.stocks import cod

DATA = Path(__file__).parent.parent / "scenarios" / "data"
COD_MASSES, SHAD = DATA / "northern_cod_3k_mass_kg.csv", DATA / "gizzard_shad.csv"


def beside(what, theirs, ours, note=""):
    """Show ours to as many decimals as theirs are printed with."""
    shown = [
        f"{value:.{len(text.partition('.')[2])}f}" for text, value in zip(theirs.split(), ours, strict=True)
    ]
    return what, ", ".join(theirs.split()), ", ".join(shown), note


def within(what, theirs, ours, note="", relative=True):
    """Show the largest difference among many values."""
    theirs, ours = np.ravel(theirs).astype(float), np.ravel(ours).astype(float)
    gap = np.abs(ours - theirs) / (np.where(theirs == 0, 1, np.abs(theirs)) if relative else 1)
    size = f"{100 * gap.max():.2g} %" if relative else f"{gap.max():.2g}"
    return what, f"{len(theirs)} values", f"within {size}", note


def reference_growth():
    steps = [mass_after(mass, 0.831, 0.3781, years=dt, steps=1)[0] for mass, dt in ((0.018, 1), (20, 1 / 12))]
    yield beside(
        "One step from 0.018 kg (a year) and 20 kg (a month), computed", "0.14207032264 19.8809344413", steps
    )
    ages = np.arange(1, 6)
    curve = pd.DataFrame({"age": ages, "mass_kg": (0.831 / 0.3781 * -np.expm1(-0.3781 * ages / 3)) ** 3})
    for count, published in ((1, "0.2673 0.7274"), (4, "0.3689 0.8227"), (12, "0.3770 0.8301")):
        found = fishsim.fit(curve, "reference", steps=count).parameters["estimate"]
        yield beside(
            f"Bethke's Table 3: K and A_RF at {count} step(s)",
            published,
            found[["catabolism", "assimilation"]],
            "1",
        )
    series = fishsim.fit(COD_MASSES, "reference", catabolism=0.3781).tables["reference_growth"][
        "reference_growth"
    ]
    yield beside("Northern cod: mean G_RF", "0.453", [series.mean()], "2")
    computed = pd.read_csv(DATA / "northern_cod_3k_reference_growth.csv")["relative"]
    yield within("Northern cod: yearly G_RF, computed", computed, series, relative=False)

    found = fishsim.run(cod({"sweep": {"environment.reference_growth": list(bad_year.TABLE)}})).metrics
    f, biomass, _ = np.transpose(list(bad_year.TABLE.values()))
    yield within("Good and bad year, computed in continuous time: biomass", biomass, found.final_biomass, "3")
    yield within("The same: F", f, found.mean_f, "3")
    theirs, ours = np.concatenate([bad_year.shocked(name) for name in bad_year.STOCKS], axis=2)
    yield within("The same for fast, slow, starving and hard-fished stocks: biomass", theirs[0], ours[0])
    yield within("The same: F", theirs[1], ours[1])


def other_growth():
    lengths = [millar_myers.lengths(millar_myers.shipped_growth(case), 12) for case in millar_myers.WORKED]
    worked = list(millar_myers.WORKED.values())
    yield within("Millar and Myers' three models: lengths (cm), computed", worked, lengths, relative=False)
    yield beside("Their F test for 3L, and its p", "13.43 0.0003", f_test(122327, 282, 116748, 281))
    for what, model, names, theirs, note in (
        (
            "Walford plot: slope, intercept, k, L_inf",
            "walford",
            "slope intercept k l_inf",
            "0.71 83.2 0.34 286.8",
            "4",
        ),
        (
            "von Bertalanffy, computed: L_inf, k, t0",
            "von_bertalanffy",
            "l_inf k t0",
            "285.647 0.34954 -0.76619",
            "",
        ),
        ("Gompertz, computed: L_inf, G, g", "gompertz", "l_inf G g", "279.920 0.17029 0.46266", ""),
    ):
        yield beside(
            f"Gizzard shad, {what}",
            theirs,
            fishsim.fit(SHAD, model).parameters["estimate"][names.split()],
            note,
        )


def per_recruit():
    tilapia = fishsim.run("tilapia_yield_per_recruit")
    table = pd.read_csv(DATA / "tilapia_yield_per_recruit.csv")
    both = table.rename(columns={"growth": "case", "capture_age": "first_capture"}).merge(tilapia.surface)
    yield within(
        "Tilapia yields per recruit, computed", both.yield_per_recruit_g, 1000 * both.yield_per_recruit
    )
    best = tilapia.best_first_capture.set_index(["case", "f"])["first_capture"]["seasonal"]
    yield beside(
        "Moreau's best age at first capture, F 0.2, 0.6 and 1", "2.5 2.5 2.5", best.loc[[0.2, 0.6, 1.0]], "5"
    )
    gaps = [agents.law_with_gear(law, gear)[0] for law in agents.LAWS for gear in agents.GEARS]
    yield within(
        "The agents' catch against the per-recruit integral, by law and gear",
        np.ones(len(gaps)),
        np.add(gaps, 1),
    )


def other_tools(folder):
    for case in json.loads((folder / "fits" / "expected.json").read_text())["fits"]:
        fit = fits.fitted(case | {"file": folder / "fits" / case["file"]})
        ours = [fits.row_of(fit, symbol)["estimate"] for symbol in case["params"]]
        what = f"{case['id'].replace('_', ' ').capitalize()}: {', '.join(case['params'])}"
        row = beside(what, " ".join(map(str, case["params"].values())), ours)
        yield (*row[:3], "" if row[1] == row[2] else "6")
    yield within("rFAMS: yields under a length limit", *rfams.yields(folder))
    yield within("rFAMS: yields and numbers under a slot limit, by band", *rfams.slot_harvests(folder))

    found = fishsim.run(plaice.scenario(folder)).metrics.iloc[0]
    yield beside("FLBRP, plaice: F0.1, Fmax, F30%", "0.0876 0.135 0.132", found[["f_01", "f_max", "f_spr30"]])
    both = saithe.beside_eqsim(fishsim.run(saithe.scenario(folder)).metrics, folder)
    low = both[both["management.f"] <= 0.5]
    yield within("EqSim, saithe: median SSB, F up to 0.5", low.eqsim_ssb_median, low.ssb_median_long, "7")
    yield within("The same: median catch", low.eqsim_catch_median, low.catch_median_long, "7")
    yield within("The same: risk, F up to 0.7", both.eqsim_p_below_blim, both.prob1_long, "7", relative=False)
    points = {"cases": {}, "sweep": {}, "analysis": {"kind": "reference_points"}}
    found = fishsim.run(saithe.scenario(folder) | points).metrics.iloc[0]
    yield beside("EqSim, saithe: Fmsy and Fp05", "0.308 0.375", found[["stochastic_f_msy", "f_p05"]], "8")


def life_history(folder):
    folder = folder / "samples"
    expected = json.loads((folder / "expected.json").read_text())
    trout = expected["catch_curves"][0]
    found = fishsim.fit(folder / trout["file"], "catch_curve", ages=trout["ages"]).tables["catch_curve"]
    theirs = " ".join(str(trout[method]["Z"]) for method in found["method"])
    yield beside("FSA, brook trout: Z by regression, weighted and Chapman-Robson", theirs, found["z"])
    key = expected["age_length_key"]
    found = fishsim.fit(folder / key["file"], "age_length_key").tables["ages"]
    yield within(
        "FSA, age-length key: shares at age, their errors, and mean lengths",
        [key[name] for name in ("proportion", "proportion_se", "mean_length")],
        found[["proportion", "se", "mean_length"]].T,
    )
    rockfish, shark, _ = expected["maturity"]
    found = fishsim.fit(folder / rockfish["file"], "maturity").parameters["estimate"]
    yield beside("Ogle, yelloweye rockfish: L50", str(rockfish["L50"]), [found["l50"]])
    found = fishsim.fit(folder / shark["file"], "maturity", unit="cm").parameters["estimate"]
    yield beside("Silky shark: A50, A95", f"{shark['A50']} {shark['A95']}", found[["a50", "a95"]])
    given = {"max_age": 20, "k": 0.78, "l_inf": 17.71}
    found = fishsim.fit(None, "natural_mortality", fix=given, temperature="11").parameters["estimate"]
    yield beside(
        "FSA, M: Then's from age and from growth, and Pauly's",
        "0.3150387 1.3304645 1.1405804",
        found[["m_then_tmax", "m_then_growth", "m_pauly"]],
    )


def forecasts(folder):
    theirs, ours, _ = advice.beside_sea_bass_options(folder)
    for what, pattern in (("tonnes of catch by fleet, and of SSB", r"\d$"), ("F by fleet", "fbar")):
        pair = (table.filter(regex=pattern) for table in (theirs, ours))
        yield within(f"ICES, sea bass, 12 catch options: {what}", *pair, relative=False)
    for example, stock in enumerate(("redfish", "haddock"), 1):
        theirs, ours = advice.beside_agepro(folder, example)
        yield within(f"AGEPRO, {stock}: mean SSB by year", theirs.ssb, ours.ssb, "9")
        yield within("The same: mean catch", theirs.catch, ours.catch, "9")
    printed = " ".join(map(str, advice.P_STAR.values()))
    yield beside("AGEPRO, haddock: catch in t at a P* of 0.1 to 0.5", printed, advice.p_star(folder), "9")
    what = "cat3advice, Channel plaice: rfb, rb and chr in t"
    yield beside(
        f"{what}, before the stability clause", "1134 643 1138", channel_plaice.quotas(folder, False)
    )
    yield beside("The same after it", "1219.4 1219.4 1219.4", channel_plaice.quotas(folder, True))
    yield beside("The same for the tuned chr", "795.623468", [channel_plaice.tuned_advice(folder)])
    what = "ASAP on Li et al.'s 100 data sets: median error in SSB (%), in all years and in the last"
    yield beside(what, "2.03 5.69", li.errors(folder)[:2])


def main(page=None):
    folder = os.environ.get("FISHSIM_REFERENCE_DATA")
    if not folder:
        print(
            "FISHSIM_REFERENCE_DATA is not set, so other tools' values are left out, and no page is changed."
        )
    rows = [
        *reference_growth(),
        *other_growth(),
        *per_recruit(),
        *(row for part in (life_history, other_tools, forecasts) if folder for row in part(Path(folder))),
    ]
    lines = [
        f"| {' | '.join(row)} |" for row in [("what", "published", "fishsim", "note"), ("---",) * 4, *rows]
    ]
    if page and folder:
        text = Path(page).read_text(encoding="utf-8")
        table = "\n".join(["<!-- table -->", *lines, "<!-- end -->"])
        Path(page).write_text(
            re.sub(r"<!-- table -->.*<!-- end -->", table, text, flags=re.S), encoding="utf-8"
        )
    else:
        print(*lines, sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
