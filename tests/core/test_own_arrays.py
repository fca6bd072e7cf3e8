"""A run from arrays as numpy, pandas and netCDF4 give them."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tanktest.core import InputError, make_run

DATES = pd.date_range("2024-03-01", periods=3, freq="500ms")


@pytest.mark.parametrize(
    "time", [DATES, DATES - DATES[0], DATES.values.astype("M8[ms]"), DATES.tz_localize("UTC")]
)
def test_dates_and_spans_become_seconds(time):
    run = make_run({"wave": [1, 2, 3]}, time=time)
    assert_allclose(run["time"], [0, 0.5, 1])
    assert run.attrs["rate"] == pytest.approx(2)


def test_a_masked_sample_is_missing():
    run = make_run({"wave": np.ma.masked_equal([1, -999, 3], -999)}, rate=1, units={"wave": "mm"})
    assert_allclose(run["wave"], [0.001, np.nan, 0.003])


def test_a_column_matrix_is_refused_by_name():
    with pytest.raises(InputError, match=r"wave has the shape \(3, 1\)"):
        make_run({"wave": np.zeros((3, 1))}, rate=1)
