"""A forecast from a user's files."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from fishsim.data.sizes.at_age import Sizes, read_sizes
from fishsim.data.tables.series import read_yearly
from fishsim.errors import FishsimError
from fishsim.forecast.api import MassForecast, forecast_checked


def forecast_file(
    data: Path,
    years: int,
    hindcast: bool,
    covariates: Path | None,
    columns: Sequence[str] | None,
    **reading: Any,
) -> tuple[MassForecast, list[str]]:
    """Return the forecast, and notes on how the files were read. `reading` goes to `read_sizes`."""
    if columns and covariates is None:
        raise FishsimError("--covariate names a column, but there is no file.", "Add --covariates FILE.")
    sizes = read_sizes(data, prefer="mass", can_group=False, **reading)
    if sizes.quantity != "mass":
        mend = "Convert them to masses or, if they are masses, name their --unit or their column with --mass."
        raise FishsimError("The values seem to be lengths, and the forecast is of mass.", mend, file=data)
    table, notes, warnings = sizes.wide(), sizes.notes, sizes.warnings
    series = None
    if covariates is not None:
        series = read_yearly(covariates, columns or None, missing=reading.get("missing"))
        if series.index.name != "year":
            raise FishsimError("The covariates have no years.", "Add a column 'year'.", file=covariates)
        notes += [*series.attrs["notes"], f"Covariates: {', '.join(series.columns)}."]
        warnings += series.attrs["warnings"]
    counts, se = _precision(sizes)
    try:
        result = forecast_checked(
            table, years, counts, se, series, hindcast, sizes.unit, reading.get("suspect"), warnings
        )
    except FishsimError as error:
        if error.key == ("years",):
            raise FishsimError(error.cause, error.mend, key=("--years",)) from None
        file = covariates if error.key else data
        raise FishsimError(error.cause, error.mend, file=file) from None
    findings = result._findings
    findings.source, findings.notes = data.name, notes
    return result, findings.notes


def _precision(sizes: Sizes) -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
    """Return each cell's number of fish and standard error, where the rows tell them."""
    rows = sizes.rows
    cells = [rows["year"], rows["age"]]
    fish = rows["count"] if "count" in rows else pd.Series(1.0, rows.index)
    counts = fish.groupby(cells).sum().unstack()
    single_fish = counts.stack().median() > 3
    se = None
    if "se" in rows:
        se = ((rows["se"] * fish) ** 2).groupby(cells).sum().unstack() ** 0.5 / counts
    return counts if "count" in rows or single_fish else None, se
