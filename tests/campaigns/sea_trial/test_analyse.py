import math
import tracemalloc

import numpy as np
import pytest
import xarray as xr
from support.cluster import loopback_cluster
from support.sea_trials import SPAR, Sea, oscillator, stamp, tilting_buoy, write_run

from tanktest.campaigns.sea_trial.analyse import analyse_sea_trial
from tanktest.campaigns.sea_trial.settings import role_by_name
from tanktest.core.errors import InputError
from tanktest.core.netcdf import save
from tanktest.core.notices import warnings_of
from tanktest.theory.model.model_file import load_model
from tanktest.theory.prediction.raos import predict


def codes(trial):
    return {notice.code for notice in warnings_of(trial)}


def write_text(path, start, rate, **columns):
    """A CSV file with seconds since 1970. A column is its unit and its values."""
    size = len(next(iter(columns.values()))[1])
    table = [1709251200 + start + np.arange(size) / rate, *(values for _, values in columns.values())]
    header = ",".join(["time", *(f"{name} [{unit}]" for name, (unit, _) in columns.items())])
    np.savetxt(path, np.column_stack(table), "%.6f", ",", header=header, comments="")


def rao_error(trial, group=0, low=0.1, high=0.2):
    """The worst errors in amplitude and in phase against the oscillator, at the waves' own frequency."""
    one = trial.sel(channel="heave", frequency=slice(low, high)).isel(group=group)
    true = oscillator(math.tau * one["frequency"].values)
    errors = one["rao_amplitude"].values / np.abs(true) - 1, one["rao_phase"].values - np.angle(true)
    return tuple(np.abs(error).max() for error in errors)


@pytest.fixture(scope="module")
def hour():
    sea = Sea(3, rate=2, duration=3600)
    return {"wave": sea.series(), "heave": sea.series(oscillator(sea.omega))}


def test_names_imply_roles():
    names = ["ax", "Acc_X", "Accel Y", "gyro.z", "gx", "outz", "West", "mx", "x", "Roll rate"]
    assert [role_by_name(name) for name in names] == [
        "acceleration_x", "acceleration_x", "acceleration_y", "rate_z", "rate_x", "heave", "west",
        None, None, "rate_x",
    ]  # fmt: skip


def test_files_in_disorder_give_what_one_file_gives(tmp_path, hour):
    whole = analyse_sea_trial(write_run(tmp_path / "whole.nc", hour, rate=2), window="20 min")
    (folder := tmp_path / "parts").mkdir()
    for name, (first, last) in {"c": (0, 1700), "a": (1500, 5001), "b": (5001, 7200)}.items():
        write_run(folder / f"{name}.nc", {k: v[first:last] for k, v in hour.items()}, rate=2, start=first / 2)
    (folder / "cut.nc").write_bytes((folder / "a.nc").read_bytes()[:9000])
    parts = analyse_sea_trial([folder, tmp_path / "lost.nc"], window=1200)
    assert list(parts["window"].values) == [stamp(0), stamp(1200), stamp(2400)]
    xr.testing.assert_allclose(
        parts.drop_vars(["flags", "window_warnings"]), whole.drop_vars(["flags", "window_warnings"])
    )
    assert whole["hm0"].values[:, 0] == pytest.approx(4 * hour["wave"].reshape(3, -1).std(axis=1), rel=0.01)
    assert codes(parts) - codes(whole) == {"overlap", "file_left_out"}
    assert sum(notice.code == "file_left_out" for notice in warnings_of(parts)) == 2


def test_windows_lie_on_utc_and_a_bad_one_stops_no_other(tmp_path, hour):
    heave = hour["heave"].copy()
    heave[1800:4200] = 0.3
    heave[4800:5600] = np.nan
    trial = analyse_sea_trial(write_run(tmp_path / "a.nc", {"heave": heave}, rate=2, start=300), window=1200)
    assert list(trial["window"].values) == [stamp(1200 * n) for n in range(4)]
    assert trial["coverage"].values[:, 0] == pytest.approx(
        [0.75, np.nan, 5 / 12, 0.25], abs=0.01, nan_ok=True
    )
    assert "window_failed" in trial["flags"].values[1]
    assert "part_of_window" in trial["flags"].values[2]


def test_files_that_disagree_or_have_no_order_are_not_taken_quietly(tmp_path, hour):
    files = [write_run(tmp_path / f"{k}.nc", {"heave": v}, rate=2) for k, v in hour.items()]
    assert "overlap_differs" in codes(analyse_sea_trial(files))
    for name, values in hour.items():
        np.savetxt(tmp_path / f"{name}.txt", values, header="heave [m]", comments="")
    with pytest.raises(InputError, match="order is unknown"):
        analyse_sea_trial(tmp_path / "*.txt", reading={"rate": 2})
    with pytest.raises(InputError, match="Did you mean 'heave'"):
        analyse_sea_trial(files, roles={"haeve": "wave"})


def test_rao_against_a_gauge_in_another_file_at_another_rate(tmp_path):
    sea = Sea(4, rate=4, duration=3600)
    write_run(tmp_path / "body.nc", {"heave": sea.series(oscillator(sea.omega))}, rate=4)
    write_text(tmp_path / "gauge.csv", 0.25, 2, WP=("cm", 100 * sea.series()[1::2]))
    trial = analyse_sea_trial(tmp_path, roles={"wp": "wave"})
    assert max(rao_error(trial)) < 0.03
    assert trial["group_windows"].item() == 2


def test_a_resonance_narrower_than_a_band_is_told(tmp_path):
    sea = Sea(4, rate=2, duration=7200)
    channels = {"wave": sea.series(), "heave": sea.series(oscillator(sea.omega, 7.8, 0.02))}
    trial = analyse_sea_trial(write_run(tmp_path / "a.nc", channels, rate=2), window=7200)
    assert any("trial's bands" in notice.message for notice in warnings_of(trial))


def test_an_inertial_unit_follows_the_wave_in_amplitude_and_phase(tmp_path):
    run, truth = tilting_buoy(5)
    run["wave"] = truth["heave"].assign_attrs(units="m")
    trial = analyse_sea_trial(save(run, tmp_path / "imu.nc"))
    one = trial.sel(channel="heave", frequency=slice(0.1, 0.3))
    assert one["hm0"].item() == pytest.approx(4 * float(truth["heave"].std()), rel=0.05)
    assert np.abs(one["rao_amplitude"].values * np.exp(1j * one["rao_phase"].values) - 1).max() < 0.03
    assert trial.attrs["simulated"] == 1


def test_under_way_raos_are_grouped_by_heading_and_given_at_wave_frequency(tmp_path):
    sea = Sea(6, rate=2, duration=1800)
    for leg, (bow, heading) in enumerate([(270, math.pi), (180, math.pi / 2)]):
        heave = sea.met(5, heading, oscillator(sea.omega))
        write_run(
            tmp_path / f"{leg}.nc", {"wave": sea.met(5, heading), "heave": heave}, rate=2, start=1800 * leg
        )
        steady = np.ones(180)
        write_text(
            tmp_path / f"{leg}.csv", 1800 * leg, 0.1, SOG=("m/s", 5 * steady), HDG=("deg", bow * steady)
        )
    trial = analyse_sea_trial(tmp_path, waves_from=math.radians(270))
    assert np.degrees(trial["group_heading"].values) == pytest.approx([90, 180])
    assert max(*rao_error(trial, 0), *rao_error(trial, 1)) < 0.04
    peaks = trial["sea_density"].idxmax("frequency").values
    assert peaks == pytest.approx(1 / 8, rel=0.06)
    assert trial["tp"].values[0, 0] < 6.2  # as met
    for options in ({}, {"heading": 0.0}):  # unknown, and folded
        refused = analyse_sea_trial(tmp_path, end=1800, **options)
        assert "no_rao" in codes(refused)
        assert "rao_amplitude" not in refused


def test_a_buoy_nearby_gives_amplitudes_and_the_heading(tmp_path):
    here, there = (Sea(seed, rate=2, duration=3600) for seed in (7, 8))
    body = {"heave": here.met(3, math.pi, oscillator(here.omega)), "heading": np.zeros(here.samples)}
    write_run(tmp_path / "body.nc", body, rate=2, units={"heading": "deg"})
    orbit = {"heave": there.series(), "north": -there.series(-1j), "west": 0.01 * here.series()}
    write_run(tmp_path / "buoy.nc", orbit, rate=2)
    trial = analyse_sea_trial(tmp_path, speed=3)
    assert trial.attrs["sea_channel"] == "buoy heave"
    assert np.degrees(trial["heading"].values) == pytest.approx(180, abs=1)
    one = trial.sel(channel="heave", frequency=slice(0.1, 0.25))
    true = np.abs(oscillator(math.tau * one["frequency"].values))
    assert np.mean(one["rao_amplitude"].values / true) == pytest.approx(1, abs=0.04)
    assert np.mean((one["rao_low"].values < true) & (true < one["rao_high"].values)) > 0.85
    assert one["rao_phase"].isnull().all()
    assert "amplitude_only" in codes(trial)


def test_the_theory_meets_a_body_that_obeys_it_in_each_window(tmp_path):
    (tmp_path / "model.toml").write_text(SPAR)
    model = load_model(tmp_path / "model.toml")
    for leg, (hs, tp) in enumerate([(1, 6), (3, 10)]):
        sea = Sea(leg, hs=hs, tp=tp, rate=2, duration=1800)
        rao = predict(model, 1 / np.linspace(0.03, 0.7, 300)).sel(channel="heave")
        heave = sea.series(np.interp(sea.frequency, rao["frequency"].values, rao["response"].values))
        write_run(tmp_path / f"{leg}.nc", {"wave": sea.series(), "heave": heave}, rate=2, start=1800 * leg)
    trial = analyse_sea_trial(tmp_path / "*.nc", model=model).sel(channel="heave")
    assert trial["predicted"].values[0] == pytest.approx(trial["hm0"].values, rel=0.04)
    assert "heading_assumed" in codes(trial)
    assert "no_prediction" in codes(
        analyse_sea_trial(tmp_path / "0.nc", model=model, roles={"wave": "other"})
    )


def test_a_long_run_is_never_loaded_whole(tmp_path):
    heave = np.tile(Sea(9, rate=20, duration=600).series(), 150)
    file = write_run(tmp_path / "long.nc", {"heave": heave}, rate=20)
    analyse_sea_trial(file, window=600, end=600)
    tracemalloc.start()
    trial = analyse_sea_trial(file, window=600, start=60_000, end=61_200)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert trial["hm0"].values == pytest.approx(4 * heave.std(), rel=0.01)
    assert peak < heave.nbytes / 4


def test_a_cluster_gives_equal_results(tmp_path, hour):
    (tmp_path / "model.toml").write_text(SPAR)
    options = {
        "files": write_run(tmp_path / "a.nc", hour, rate=2),
        "window": 400,
        "model": tmp_path / "model.toml",
    }
    with loopback_cluster(tmp_path) as cluster:
        cluster.start_scheduler()
        cluster.start_worker()
        remote = analyse_sea_trial(**options, scheduler=cluster.address)
    local = analyse_sea_trial(**options)
    assert np.isfinite(local["predicted"].sel(channel="heave")).sum() == 9
    xr.testing.assert_equal(remote, local)
    assert warnings_of(remote) == warnings_of(local)
