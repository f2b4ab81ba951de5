"""Uploads, as the page gets them."""

from fishsim.app.fitted_growth import fit_upload
from fishsim.app.forms.uploads import Upload
from fishsim.scenario.examples import data_files


def fitted(example, model, **texts):
    return fit_upload(Upload.of([(example, data_files()[example])]), model, texts)
