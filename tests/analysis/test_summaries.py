import warnings

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from fishsim.analysis.projection.summaries import _bands


@given(
    arrays(
        float,
        array_shapes(min_dims=2, max_dims=3, max_side=9),
        elements=st.floats(-1e6, 1e6) | st.just(np.nan),
    )
)
def test_bands_are_numpys_quantiles_of_the_replicates_that_have_a_value(values):
    bands = _bands("catch", values, replicates=2)
    with warnings.catch_warnings(action="ignore"):  # Of rows without any.
        expected = np.nanquantile(values, [0.05, 0.25, 0.5, 0.75, 0.95], axis=-1)
    found = [bands[f"catch{suffix}"] for suffix in ("_p05", "_p25", "", "_p75", "_p95")]
    np.testing.assert_allclose(found, expected, atol=1e-6)
