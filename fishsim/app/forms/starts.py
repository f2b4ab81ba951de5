"""The scenario that each form of the start page makes."""

from fishsim.app.forms.fields import NUMBERS, Form, Texts
from fishsim.app.forms.uploads import Upload
from fishsim.app.forms.wording import on_the_page
from fishsim.errors import FishsimError
from fishsim.scenario import examples
from fishsim.scenario.loading import Scenario, load_scenario


def example(name: str) -> Scenario:
    if name not in (shipped := examples.scenarios()):
        raise FishsimError("That is not one of the examples.")
    return load_scenario(shipped[name])


def started(form: Form, texts: Texts, upload: Upload | None) -> Scenario:
    from fishsim.conditioning.api import init  # The fits are slow to import.
    from fishsim.conditioning.samples.numbers import draft_from_numbers

    options = form.options(texts)
    name = options.pop("name", None)
    if form is NUMBERS:
        scenario = load_scenario({"name": "life history"} | draft_from_numbers(**options).data)
    elif upload is None:
        raise FishsimError("There is no file yet.", "Choose one.")
    else:
        with upload.on_disk() as path:
            scenario = init(path, **options)
    cautions = [on_the_page(caution, form.fields) for caution in scenario.cautions or ()]
    return scenario.with_values({"name": name or scenario.name, "cautions": cautions})
