"""The likelihood of a channel's errors, beside scipy's Student's t."""

import numpy as np
import pytest
from scipy import linalg, special, stats

from tanktest.theory.correlation.tolerances import Tolerances
from tanktest.theory.diagnosis import likelihood as priors
from tanktest.theory.diagnosis.likelihood import Flaws, Likelihood


def log_densities(frequency, noise, errors, shifts):
    """By size and shift, for one case's errors by part, shift and point."""
    apart = np.subtract.outer(np.log(frequency), np.log(frequency))
    varying = priors._POINTWISE**2 * np.eye(frequency.size)
    varying += priors._BROAD**2 * np.exp(-0.5 * (apart / priors._BROAD_WIDTH) ** 2)
    varying += priors._NARROW**2 * np.exp(-0.5 * (apart / priors._NARROW_WIDTH) ** 2)
    for size, share in priors._SIZES.items():
        total = np.log(share) + stats.norm.logpdf(shifts, scale=priors._PERIODS)
        steady = max(size, priors._LEAST_STEADY) * priors._STEADY
        for own, part in zip(noise, errors, strict=False):
            covariance = size**2 * varying + steady**2 + np.diag(own**2 + priors._REPEATABILITY**2)
            root = linalg.cholesky(covariance, lower=True)
            innovations = linalg.solve_triangular(root, part.T, lower=True)
            total += stats.t.logpdf(innovations, priors._DEGREES_OF_FREEDOM).sum(axis=0)
            total -= np.log(np.diag(root)).sum()
        yield total


@pytest.mark.parametrize("parts", [1, 2], ids=["amplitude", "with phase"])
def test_each_of_many_cases_gets_its_own_cost_and_shift(parts):
    random, flaws = np.random.default_rng(parts), Flaws.of_theory(Tolerances())
    frequency, noise = np.sort(random.uniform(0.3, 1.5, 20)), random.uniform(0.01, 0.1, (parts, 20))
    errors = random.normal(size=(2, 6, flaws.shifts.size, 20)) * np.geomspace(0.02, 0.5, 6)[:, None, None]
    costs, shifts = Likelihood(frequency, noise, flaws).costs(errors.astype(np.float32))
    densities = np.array(
        [list(log_densities(frequency, noise, errors[:, case], flaws.shifts)) for case in range(6)]
    )
    expected = -special.logsumexp(densities, axis=(1, 2))
    assert costs - costs[0] == pytest.approx(expected - expected[0], abs=1e-3)  # to a constant
    assert list(shifts) == list(densities.max(axis=1).argmax(axis=1))
