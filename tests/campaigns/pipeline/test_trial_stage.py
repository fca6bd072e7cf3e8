import re

import numpy as np
import pytest
from support.sea_trials import SPAR, Sea, write_run

from tanktest.campaigns.sea_trial.analyse import analyse_sea_trial
from tanktest.core.files import sha256_of
from tanktest.core.netcdf import load

CAMPAIGN = """
format = 1
scale = 4
[channels]
WP = { role = "wave" }
z = { role = "heave", gain = -2, delay = 0.5 }
[[runs]]
kind = "trial"
pattern = "logs/*.nc"
heading = 0
trial = { window = "10 min" }
[[predictions]]
name = "theory"
model = "model.toml"
"""


def test_a_campaign_corrects_scales_predicts_and_lists_its_files(tmp_path, tanktest):
    (tmp_path / "model.toml").write_text(SPAR)
    (tmp_path / "campaign.toml").write_text(CAMPAIGN)
    sea = Sea(0, hs=0.5, tp=4, rate=4, duration=1200)
    channels = {"WP": sea.series(), "z": sea.series(-0.5 * np.exp(-0.5j * sea.omega))}
    file = write_run(tmp_path / "logs" / "a.nc", channels, rate=4)
    (tmp_path / "logs" / "b.nc").write_bytes(b"")
    report = ["report", tmp_path / "campaign.toml", "--workers", 1]
    assert "1 from the cache" not in tanktest(*report).stdout

    trial = load(tmp_path / "report" / "results.nc", group="runs/trial/trial")
    heave = trial.sel(channel="z", frequency=slice(0.11, 0.2))
    assert heave["hm0"].values == pytest.approx(4 * 4 * sea.series().reshape(2, -1).std(axis=1), rel=0.01)
    assert np.abs(heave["rao_amplitude"] * np.exp(1j * heave["rao_phase"]) - 1).max() < 0.01
    full = {"wave": 4 * sea.series(), "heave": sea.series()}
    direct = analyse_sea_trial(
        write_run(tmp_path / "full.nc", full, rate=2), window=1200, model=tmp_path / "model.toml"
    )
    assert heave["predicted"].values == pytest.approx(
        direct["predicted"].sel(channel="heave").values, rel=0.02
    )
    curve = load(tmp_path / "report" / "results.nc", group="predictions/theory/curve")
    assert {"surge", "heave", "pitch"} <= set(curve["channel"].values)  # the trial has heave alone
    page = (tmp_path / "report" / "report.html").read_text(encoding="utf-8")
    for text in (sha256_of(file), "b.nc", "Trial trial (simulated)", "The ratio of the prediction"):
        assert text in page


def test_a_sensor_with_no_position_stands_at_the_campaigns_centre_of_gravity(tmp_path, tanktest):
    (tmp_path / "model.toml").write_text(SPAR)
    wave = Sea(0, rate=2, duration=900).series()
    write_run(tmp_path / "a.nc", {"wave": wave, "surge": wave, "stated": wave, "spare": wave}, rate=2)
    (tmp_path / "campaign.toml").write_text(
        """
        format = 1
        body = { cog = [0, 0, 2] }
        channels.stated = { role = "surge", position = [0, 0, 2] }
        runs = [{ kind = "trial", id = "t", file = "a.nc" }]
        predictions = [{ name = "theory", model = "model.toml" }]
        """
    )
    tanktest("report", tmp_path / "campaign.toml", "--workers", 1)
    predicted = load(tmp_path / "report" / "results.nc", group="runs/t/trial")["predicted"]
    assert predicted.sel(channel="surge").item() == pytest.approx(predicted.sel(channel="stated").item())
    page = (tmp_path / "report" / "report.html").read_text(encoding="utf-8")
    assert "spare: it has no role" in page
    assert re.search(r"1 window has warnings: <[^>]+>wave heading assumed", page)
