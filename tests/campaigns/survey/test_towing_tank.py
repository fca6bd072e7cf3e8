"""`init`, then `report`, on the folder of a simulated towing tank."""

import math

import numpy as np
import pytest
import xarray as xr
from support.towing_tank import ADDED, Tow, as_csv, heave_rao

from tanktest.core import load

pytestmark = pytest.mark.usefixtures("few_pictures")

NAMES = {
    "wave": "Wave",
    "heave": "Heave",
    "Fx": "Resistance",
    "U": "Carriage speed",
    "X": "Carriage position",
}


@pytest.mark.parametrize("mount", ["riding", "fixed"])
def test_runs_that_wait_in_the_waves_are_found_at_their_speed(tanktest, tmp_path, mount):
    options = {mount: {"wave": 0}, "keep": "UX"}
    as_csv(Tow(wait=10).calm(**options).rename(NAMES), tmp_path / "R1.csv")
    for name, period, wait in (("R2", 1.3, 10), ("R3", 1.8, 45)):
        tow = Tow(wait=wait, waves_from=6, duration=wait + 35)
        as_csv(tow.regular(period, **options).rename(NAMES), tmp_path / f"{name}.csv")
    tanktest("init", tmp_path, "--gauge", "Wave=0", "--depth", 9)
    assert "warning" not in tanktest("report", tmp_path, "--workers", 1).output
    results = tmp_path / "report" / "results.nc"
    assert float(load(results, group="runs/R3/under_way")["added_resistance_operator"]) == pytest.approx(
        ADDED, rel=0.02
    )
    (group,) = (name for name in xr.open_groups(results, auto_complex=True) if name.endswith("/rao"))
    heave = load(results, group=group).sel(channel="heave")
    ratio = heave["response"].values / heave_rao(np.array([Tow().met(period) for period in (1.8, 1.3)]))
    assert np.abs(ratio) == pytest.approx(1, abs=0.02)
    assert np.angle(ratio) == pytest.approx(0, abs=math.radians(3))
