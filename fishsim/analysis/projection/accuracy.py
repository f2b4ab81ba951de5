"""How well the manager knew the stock: the columns of `metrics.csv` on the SSB seen and on the assessment.

Each is a median over replicates, since one stock near collapse can have any relative error.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from fishsim.arrays import Array, ratio, total


def score(yearly: Mapping[str, Array], periods: Mapping[str, slice]) -> dict[str, Array]:
    """Return each replicate's scores by case, from the years in which its fit did not fail."""
    scores = {}
    for suffix, rows in periods.items() if "ssb_error" in yearly else ():
        known = np.isfinite(yearly["ssb_error"][rows])
        errors = np.where(known, yearly["ssb_error"][rows], 0.0)
        for name, values in (("ssb_bias", errors), ("ssb_abs_error", np.abs(errors))):
            scores[name + suffix] = ratio(total(values), total(known), np.nan)
    if "failed_fit" in yearly:
        scores |= {"mohns_rho": yearly["mohns_rho"][-1].copy(), "failed_fits": total(yearly["failed_fit"])}
    return scores


def summarise(blocks: Sequence[Mapping[str, Array]]) -> dict[str, Array]:
    columns = {}
    for name in blocks[0]:
        values = np.hstack([block[name] for block in blocks])
        if name == "failed_fits":
            columns[name] = values.sum(axis=1)
            continue
        columns[name], errors = np.transpose([_median(case[np.isfinite(case)]) for case in values])
        if values.shape[1] > 1:
            columns[f"{name}_se"] = errors
    return columns


def _median(values: Array) -> tuple[float, float]:
    """Return it with its standard error, from the quantiles that are two such errors to each side."""
    if len(values) < 2:
        return (values[0] if len(values) else np.nan), np.nan
    level_error = 0.5 / np.sqrt(len(values))
    reach = min(2 * level_error, 0.5)
    low, middle, high = np.quantile(values, [0.5 - reach, 0.5, 0.5 + reach])
    return middle, (high - low) / (2 * reach) * level_error
