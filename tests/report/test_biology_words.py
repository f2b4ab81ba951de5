import pytest

import fishsim
from fishsim.report.assumed.assumptions import assumptions
from tests.invented import CURVE, DOME, REFERENCE, SEXES, SHORT, edge, invented

BY_SEX = {"model": "by_sex", "female": edge(length=35), "male": edge(length=25)}
PROTECTED = {"model": "slot", "length": "14 in", "upper": "18 in", "minimum": "10 in", "protected": True}
IMPERIAL = {"units": {"mass": "lb", "length": "in"}}
STARVING = {"condition": {"slope": -2}}


def assumed(*changes):
    return dict(assumptions(invented(*changes)._runs))


def test_each_sex_is_told_only_where_they_differ():
    found = assumed(SEXES)
    assert "60 % are female and 40 % male" in found["Sexes"]
    assert found["Natural mortality"] == (
        "Females: M per year is 0.3 at all ages. Males: M per year is 0.5 at all ages."
    )
    female, male = found["Growth"].split("Males:")
    assert "L_inf 60 cm" in female
    assert "L_inf 45 cm" in male
    assert "Males" not in found["Maturity"]
    assert "that of the females alone" in found["Maturity"]
    assert "Sexes" not in assumed()


@pytest.mark.parametrize(
    ("changes", "topic", "words"),
    [
        (SEXES | {"stock.maturity": BY_SEX}, "Maturity", "Males: The share mature is a knife edge at 25 cm"),
        (SEXES | {"fishery.selectivity": BY_SEX}, "Fishery", "for females a knife edge at 35 cm, and for m"),
        (
            {"stock.sexes": {"male": {"natural_mortality": {"by_year": {1: 0.4, 3: 0.6}}}}},
            "Natural mortality",
            "From year 3: Females: M per year is 0.3 at all ages. Males: M per year is 0.6",
        ),
        ({"stock.fecundity": {"exponent": 1.2}}, "Maturity", "weighted by fecundity, which goes as mass^1.2"),
        (
            IMPERIAL | {"fishery.retention": PROTECTED, "fishery.discard_survival": 0.9},
            "Fishery",
            "kept is all fish from 10 in on but those in a protected slot from 14 in to 18 in",
        ),
        (IMPERIAL, "Growth", "L_inf 23.62 in"),
        (SHORT, "Maturity", "a knife edge at 7 months"),
        (SHORT, "Ages", "age 3 months, on 1 March (60 %) and 1 September (40 %). Life ends at 18 months."),
        (SHORT, "Recruitment", "1 March are 60 % of those from the SSB on 1 December, 1 year before"),
        (SHORT, "Recruitment", "1 September are 40 % of those from the SSB on 1 June, the same year"),
        (SHORT, "Maturity", "counted on 1 December and on 1 June. A year's SSB is the mean"),
        (SHORT | {"stock.spawning.time": 0.25}, "Maturity", "counted on 1 April."),
        (SHORT | {"stock.plus_group": True}, "Ages", "Age 1 is a plus group"),
        (
            {"stock.growth.effects": {"x": DOME | {"covariate": "temperature", "parameter": "k"}}},
            "Growth",
            "k (per year) is multiplied by a dome in temperature (optimum 12, sd 3) that is 1 at 12",
        ),
        (
            {"stock.growth.effects": {"prey": {"slope": 2}}},
            "Growth",
            "L_inf (cm) changes by 2 per unit of prey",
        ),
        (
            {"stock.growth": REFERENCE | {"reference_length": 46, "effects": {"temperature": DOME}}},
            "Growth",
            "Assimilation (G_RF + K) is multiplied",
        ),
        (
            {"stock.recruitment.effects": {"temperature": DOME | {"slope": 0.5, "baseline": 10}}},
            "Recruitment",
            "The log of recruitment changes by a dome in temperature (optimum 12, sd 3) of height 0.5, "
            "set so that there is no change at 10",
        ),
        ({"stock.mortality_effects": {"temperature": DOME}}, "Natural mortality", "M is divided by a dome"),
        (
            {"stock.mortality_effects": STARVING},
            "Natural mortality",
            "M changes by -2 per unit of the fish's condition, from a baseline of 1",
        ),
        ({"stock.fecundity.effects": STARVING}, "Maturity", "The log of fecundity changes by -2"),
    ],
)
def test_new_biology_is_told_in_words(changes, topic, words):
    assert words in assumed(changes)[topic]


def test_mass_at_age_leaves_out_an_age_without_fish_on_1_january():
    # They enter in July at six months, so each 1 January is a birthday and none is then of age 0.
    late = {"stock.recruit_age": "6 months", "stock.recruitment.months": [7], "stock.plus_group": False}
    report = fishsim.run(invented(late))._report()
    (figure,) = (section.figure for section in report.sections if section.name == "mass_at_age")
    ages, masses = figure.axes[0].lines[0].get_data()
    assert list(ages) == list(range(1, 9))
    assert masses[0] == pytest.approx(0.01 * (CURVE["l_inf"] * 0.302324) ** 3, rel=1e-4)  # 1 − exp(−0.36)


def test_fish_that_see_no_new_year_have_a_report_without_mass_at_age():
    annual = {
        "stock.max_age": "9 months",
        "stock.recruitment": {"model": "constant", "recruits": 10, "months": 4},
    }
    report = fishsim.run(invented(SHORT, annual))._report()
    assert "mass_at_age" not in [section.name for section in report.sections]
    assert "Life ends at 9 months" in report.html()
