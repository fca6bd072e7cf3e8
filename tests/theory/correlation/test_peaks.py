import numpy as np
from scipy import signal

from tanktest.theory.correlation.peaks import peaks_of


def test_peaks_are_those_of_scipy_with_flats_and_gaps_too():
    random = np.random.default_rng(0)
    for case in range(200):
        curve = random.normal(size=random.integers(0, 40)).cumsum().round(case % 3)
        curve[random.random(curve.size) < 0.05 * (case % 4 == 0)] = np.nan
        tops, shape = signal.find_peaks(curve, prominence=0)
        theirs = zip(tops, shape["left_bases"], shape["right_bases"], shape["prominences"], strict=True)
        assert list(peaks_of(curve)) == list(theirs)
        for peak in peaks_of(curve):
            edges = np.ravel(signal.peak_widths(curve, [peak.top], 0.3)[2:])
            np.testing.assert_allclose(peak.edges(curve, 0.3), edges, rtol=1e-13)
