"""Files of release 1.1 open in every later release, with the values that were put in.

All are simulated. Never write them again: a new format gets a new folder.
"""

import json
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pytest import approx

from tanktest.acquisition import load_setup, read_run, recover
from tanktest.campaigns import load_campaign
from tanktest.core import load, warnings_of
from tanktest.theory import load_model, read_rao_table, static_properties

RELEASE = Path(__file__).with_name("released") / "release-1.1"
RECORDING, MODELS, CAMPAIGN = (RELEASE / name for name in ("recording", "models", "campaign"))
G = 9.80665
# The campaign is at 1:25. Its waves have a period of 2 s and an amplitude of 30 mm, and the tow is at 1 m/s.
SCALE, AMPLITUDE, ADDED_RESISTANCE = 25, 0.03, 2500
ENCOUNTER_FREQUENCY = 0.5 + np.pi / (2 * G)
NOISE = 5e-3  # relative; the records hold noise of under 0.1 % of their amplitudes


def test_every_toml_file_states_its_format():
    files = list(RELEASE.rglob("*.toml"))
    assert [tomllib.loads(file.read_text("utf-8"))["format"] for file in files] == [1] * 10


def test_the_set_up_has_its_pulses_streams_and_counted_inputs():
    setup = load_setup(RECORDING / "setup.toml")
    start, shutter = setup.source.pulses["wavemaker"], setup.source.pulses["shutter"]
    assert (start.output, start.pin, start.at, start.width) == ("Mod7/ctr2", "/cDAQ1/PFI1", 0.5, 0.2)
    assert (shutter.rate, setup.source.settling) == (10, 0.2)
    cameras, channels = setup.streams["cameras"], setup.channels
    assert (cameras.kind, cameras.bodies, cameras.version) == ("qualisys", ("hull",), "1.24")
    assert [channels[name].type for name in ("drag", "carriage", "frames", "started")] == [
        "bridge", "encoder", "counter", "digital"
    ]  # fmt: skip
    assert (channels["drag"].null, channels["drag"].shunt) == (True, 1e5)
    assert (channels["carriage"].role, channels["carriage"].distance_per_pulse) == ("travel", approx(2e-5))
    assert channels["carriage"].pins == ("/Mod7/PFI0", "/Mod7/PFI1")
    assert (channels["wave"].mount, channels["supply"].timing_mode) == ("carriage", "high_speed")
    assert (channels["gyro"].talker, channels["satellite_heading"].talker) == ("HE", "GP")
    other = load_setup(RECORDING / "wheel.toml").channels
    assert (other["wheel"].pulses_per_turn, other["wave"].mount) == (4096, "tank")


def check_samples(run, samples, frames, headings):
    """The cameras' frames and the compasses' lines are numbered from before the run began."""
    time = np.arange(samples) / 50
    assert_allclose(run["time"], time, atol=1e-9)
    assert_allclose(run["wave"], 0.025 * np.cos(2 * np.pi * time), atol=2.5e-5)
    assert_allclose(run["drag"], 100 * np.sin(2 * np.pi * time), atol=0.1)
    assert_allclose(run["carriage"], 0.2 * np.sin(2 * np.pi * time), atol=2e-4)
    between_edges = np.arange(samples) % 5 != 0
    assert_array_equal(run["frames"][between_edges], np.floor(10 * time[between_edges]))
    assert_array_equal(run["started"][between_edges], ((time > 0.5) & (time < 0.7))[between_edges])
    frame, line = 10.0 + np.arange(frames), 3 + np.arange(headings)
    frame[frame == 25] = np.nan
    assert_allclose([run["heave"], run["pitch"]], [frame / 1000, frame / 100], atol=1e-6)
    assert_allclose(np.degrees([run["gyro"], run["satellite_heading"]]), [10 + line, 90 + line])
    assert [run[name].attrs["units"] for name in ("drag", "carriage", "pitch")] == ["N", "m", "rad"]
    assert "tracking_lost" in {notice.code for notice in warnings_of(run)}
    assert (run.attrs["simulated"], run.attrs["start_time"][:11]) == (1, "2026-12-24T")


def check_instruments(run):
    pulses = json.loads(run.attrs["pulses"])
    assert pulses["wavemaker"] == {"output": "Mod7/ctr2", "first": 0.5, "period": None, "width": 0.2}
    assert pulses["shutter"]["period"] == approx(0.1)
    marks = {mark["text"]: mark["time"] for mark in json.loads(run.attrs["marks"])}
    assert marks == approx({"shutter": 0.1, "wavemaker": 0.5})
    # The bridge stood at 4 mV/V, and its leads lost 4 %.
    assert (run["drag"].attrs["bridge_offset"], run["drag"].attrs["shunt_gain"]) == approx(
        (0.00384, 1 / 0.96)
    )
    assert_allclose(run["drag"], 50_000 * run["drag_raw"])
    assert (run["wave"].attrs["mount"], run["carriage"].attrs["role"]) == ("carriage", "travel")
    assert (run["frames"].attrs["input_type"], run["supply"].attrs["timing_mode"]) == (
        "counter",
        "high_speed",
    )
    assert run.attrs["setup"] == (RECORDING / "setup.toml").read_text("utf-8")


@pytest.mark.parametrize("read", [load, read_run])
def test_the_run_has_every_stream_and_its_instruments(read):
    run = read(RECORDING / "run.nc")
    check_samples(run, samples=150, frames=60, headings=15)
    check_instruments(run)
    assert run.attrs["complete"] == 1


def test_the_journal_gives_the_run_as_far_as_it_went(tmp_path):
    run = load(recover(shutil.copy(RECORDING / "interrupted.nc.journal", tmp_path)))
    check_samples(run, samples=110, frames=29, headings=6)
    check_instruments(run)
    assert run.attrs["complete"] == 0


@pytest.mark.parametrize("name", ["run.csv", "run.mat"])
def test_an_export_has_the_first_second_of_every_stream(name):
    check_samples(read_run(RELEASE / "exports" / name), samples=51, frames=20, headings=5)


def test_chains_hang_as_catenaries():
    statics = static_properties(load_model(MODELS / "chains.toml"))
    weight = (100 - 1025 * np.pi * 0.05**2) * G
    assert_allclose(statics["tension"], [1e5 + 90 * weight] * 3, rtol=1e-4)


def test_the_mooring_has_its_segments_attachments_and_steady_loads():
    model = load_model(MODELS / "moored.toml")
    line = model.lines[0]
    assert (line.count, line.ea, line.drag, line.axial_drag) == (3, 6e8, 2.4, 0.4)
    assert [segment.length for segment in line.segments] == [50, 100, 150]
    wire, buoy, clump = line.segments[1], line.floats[0], line.clumps[0]
    assert (wire.mass_per_length, wire.diameter, wire.modulus * wire.area) == approx((25, 0.07, 3e8))
    assert (buoy.distance, buoy.volume, buoy.mass, buoy.drag_area) == (50, 2, 300, 1.5)
    assert (clump.distance, clump.mass) == approx((150, 2000))
    assert_allclose(model.current.profile, [[0, 1], [-100, 0.2]])
    assert (model.current.heading, model.wind.mean) == approx((np.pi / 6, 10))
    assert_allclose([model.loads[0].force, model.loads[0].at], [[1e4, 0, 0], [0, 0, 4]])


def test_the_pontoon_has_its_volume_and_its_matrices_about_their_points():
    model = load_model(MODELS / "pontoon.toml")
    statics = static_properties(model)
    assert statics["volume"].item() == approx(30 * 5 * 2 + 9 * 3**2)
    assert_allclose(statics["mooring_stiffness"], [2e4, 0, 0, 0, 2e4 * 9.5**2, 0], atol=1e-6)
    assert (model.damping.about, model.damping.matrix[0][0]) == ((0, 0, -2), 1e3)


def test_the_panels_have_their_size():
    assert load_model(MODELS / "panels.toml").panels.size == approx(1.5)


def test_the_ships_saved_raos_have_their_speeds_and_headings():
    assert len(load_model(MODELS / "ship.toml").section.stations) == 3
    table = load(MODELS / "speeds.nc")
    assert_allclose([table["speed"], np.degrees(table["heading"])], [[0, 4], [180, 135]])
    met = table["frequency"] - 2 * np.pi * table["frequency"] ** 2 / G * table["speed"] * np.cos(
        table["heading"]
    )
    assert float(abs(table["encounter_frequency"] - met).max()) < 1e-9
    # In a wave of 60 s, the ship follows the surface.
    assert_allclose(table["response"].sel(channel="heave", frequency=1 / 60), 1, atol=0.01)


@pytest.mark.parametrize(("speed", "heave"), [(0, 0.8), (5, -0.5j)])
def test_the_table_has_an_rao_for_each_speed(speed, heave):
    rao = read_rao_table(CAMPAIGN / "raos.csv", speed=speed, heading=np.pi)
    assert_allclose(rao["period"], [12, 10, 8])
    assert_allclose(rao["response"].sel(channel="heave"), heave, atol=1e-12)


def test_the_saved_rao_has_its_speed_and_both_frequencies():
    rao = load(CAMPAIGN / "rao.nc")
    assert (rao.attrs["speed"], rao.attrs["heading"]) == approx((1, np.pi), rel=NOISE)
    assert (rao.attrs["mount"], rao.attrs["simulated"]) == ("carriage", 1)
    assert_allclose(
        [rao["frequency"], rao["encounter_frequency"]], [[0.5], [ENCOUNTER_FREQUENCY]], rtol=NOISE
    )
    assert_allclose(
        rao["response"].sel(channel=["heave", "pitch", "Fx"])[:, 0], [-0.5j, 0.8, 100], rtol=NOISE
    )


def check_tension(statistics):
    """The line carries 500 kN, and a sine of 75 kN."""
    line = statistics.sel(channel="line")
    found = [line[key].item() for key in ("mean", "std", "min", "max", "kurtosis")]
    assert found == approx([500e3, 75e3 / 2**0.5, 425e3, 575e3, 1.5], rel=NOISE)
    assert (line["unit"].item(), statistics.attrs["simulated"]) == ("N", 1)


def test_the_saved_statistics_are_those_of_a_sine():
    check_tension(load(CAMPAIGN / "statistics.nc"))


def test_the_campaign_that_init_wrote_has_its_guesses():
    campaign = load_campaign(CAMPAIGN / "proposed.toml")
    calm, towed = campaign.run("calm"), campaign.run("towed")
    assert (calm.kind, towed.kind, calm.speed, towed.speed) == ("towing", "regular", 1, 1)
    assert (towed.heading, campaign.tables.scale) == approx((np.pi, SCALE))
    channels = campaign.tables.channels
    assert (channels["wave"].down_wave, channels["Fx"].role) == (-2, "force_x")


def test_the_campaign_has_its_conditions_and_comparisons():
    campaign = load_campaign(CAMPAIGN / "campaign.toml")
    tables, towed, moored = campaign.tables, campaign.run("towed"), campaign.run("moored")
    assert (towed.speed, towed.calm, towed.wave.period) == (1, "calm", 2)
    # The moored run is stated at full scale, and is held at the model's.
    assert (moored.size, moored.wind, moored.current, moored.wave.period) == ("full", 2, approx(0.2), 2)
    assert (tables.channels["wave"].mount, tables.channels["Fx"].impact_threshold) == ("carriage", "20 N")
    assert (tables.derived["twice"].expression, tables.points["bow"].position) == ("2 * heave", (1, 0, 0))
    statistics, simulation, published = tables.statistics, tables.simulations[0], tables.published[0]
    assert (statistics.duration, statistics.split, statistics.fatigue_exponents) == (3600, 0.2, (3,))
    assert (simulation.file, simulation.run) == (CAMPAIGN / "simulation.csv", "moored")
    assert (simulation.channels, simulation.gains) == ({"PtfmHeave": "heave"}, {"PtfmHeave": -1})
    assert (published.value, published.of, published.result) == ("575 kN", "moored", "greatest")
    assert (tables.tolerances.drift, tables.report.seas_drawn) == (0.25, 2)


def test_the_campaigns_results_have_every_kind_of_group():
    """All is at full scale. `twice` is twice the heave, and the bow lies 1 m ahead on the model."""
    results = CAMPAIGN / "results.nc"

    def responses(group):
        names = ["heave", "twice", "heave at bow"]
        return load(results, group=f"measured/{group}/rao")["response"].sel(channel=names)[:, 0]

    assert list(load(results)["run"].values) == ["calm", "towed", "moored"]
    assert_allclose(responses("at-5-m-s"), [-0.5j, -1j, -0.5j - 0.8], rtol=NOISE)
    assert_allclose(responses("at-rest-wind-10-m-s-current-1-m-s"), [0.8, 1.6, 0.8 - 0.5j], rtol=NOISE)
    tow = load(results, group="runs/towed/under_way")
    expected = {
        "speed": 5,
        "encounter_period": 5 / ENCOUNTER_FREQUENCY,
        "calm_resistance": 8 * SCALE**3,
        "added_resistance": ADDED_RESISTANCE * AMPLITUDE**2 * SCALE**3,
        "added_resistance_operator": ADDED_RESISTANCE * SCALE,
        "sinkage": 0.004 * SCALE,
        "trim": 0.002,
    }
    assert {key: tow[key].item() for key in expected} == approx(expected, rel=NOISE)
    statistics = load(results, group="runs/moored/statistics")
    check_tension(statistics)
    assert statistics["split"].item() == approx(0.2 / 5)
    tensions = load(results, group="runs/moored/tensions")
    assert (tensions["largest_range"].item(), tensions["exponent"].item()) == approx((150e3, 3), rel=NOISE)
    assert load(results, group="runs/towed/impacts")["threshold"].item() == approx(20 * SCALE**3)
    simulated = load(results, group="simulations/solver-moored/traces")["trace"].sel(channel="heave")
    assert_allclose(simulated.sel(source="simulation"), 1.1 * simulated.sel(source="test"), atol=0.01)
    curve = load(results, group="correlation/table-at-5-m-s/curve")
    assert_allclose(curve["response"], -0.5j, atol=1e-12)


def test_a_solvers_keys_keep_their_meaning():
    solver = load_model(RELEASE / "solver" / "wamit.toml").solver
    assert (solver.volume, solver.first_column, solver.phase) == (2000, "period", "lag")
    assert solver.drift == RELEASE / "solver" / "barge.8"
