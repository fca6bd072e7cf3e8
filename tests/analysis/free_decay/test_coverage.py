import numpy as np
import pytest
from support.coverage_decay import STUDIES

pytestmark = pytest.mark.once


@pytest.mark.parametrize("name", STUDIES)
def test_the_truth_is_usually_inside_the_interval(name):
    records = 5 if name.startswith("decay") else 20
    found = [STUDIES[name](np.random.default_rng(seed)) for seed in range(records)]
    assert np.mean([inside for one in found for inside in one.values()]) >= 0.8
