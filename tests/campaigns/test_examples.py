"""Each example as its user runs it. Expected values are published in the platforms' reports, or checked by
another program."""

import numpy as np
import pandas as pd
import pytest
from support.pictures import each_kind_rendered_once

from tanktest.campaigns.starter import example_names
from tanktest.core import SeaState
from tanktest.theory import drift_in_sea, load_model, with_parameters

# For each label in the table of published values: the value, and the fraction by which ours may differ.
CHECKS = {
    "moses": {
        "Displacement": (1_308_916, 1e-4),
        "Heave period, predicted": (27.3, 0.03),
        "Heave period, measured": (27.0, 0.003),
        "Pitch period, measured": (33.8, 0.03),
        "Damping ratio, rings bare": (0.075, 0.01),
        "Added mass of the model, rings bare": (79, 0.01),
        "Gyradius of the model, tanks dry": (7.01, 0.001),
        "Gyradius of the model, tanks full": (6.28, 0.001),
        "Significant heave, Hs 30 ft": (6.5, 0.03),
        "Wind heel for 1,403,798 ft lb": (5.54, 0.025),
    },
    "nec-spar": {
        "Displaced volume": (0.134, 0.005),
        "Significant heave, moderate sea": (0.5, 0.1),
        "Upward pull at the anchor, 300 m line": (0, 0),
    },
    "floating-base": {
        # The checks leave out each float's own waterplane inertia, r^2 / (4 draft).
        f"Metacentre of {n} x {n} floats, above the water": (check + 3**2 / (4 * 4.655), 0.002)
        for n, check in ((3, 44.1), (4, 84.7), (5, 136.9))
    },
    "taut-tower": {
        "Surge stiffness of the five cables": (3461, 0.01),
        "Heave stiffness of the five cables": (32_538, 0.01),
        "Hs at 15 kt": (3.82, 0.005),
        "Hs at 30 kt": (21.6, 0.005),
    },
    "moored-semisub": {"Mooring stiffness in surge": (70.1221, 0.001)},
    "wigley": {"Displacement": (78, 0.005)},
    "semisub": {
        "Heave period, 25 ft columns": (18.6, 0.06),
        "Heave period, 20 ft columns": (23, 0.06),
        **{f"P0, case {n}": (power, 0.02) for n, power in enumerate((180, 9120, 45_200), start=1)},
        **{f"a, case {n}": (a, 0.02) for n, a in enumerate((32.5, 2.2, 0.87, 0.344), start=1)},
    },
}


def check_drift(folder, page):
    """The tank's drift against hull.8 and OC4's stiffness, and the damping that the tank was given."""
    assert "no proof" in page and "load curve" in page
    tables = folder / "report" / "tables"
    surge = pd.read_csv(tables / "statistics.csv").query("Channel == 'surge'").set_index("Run")
    period, drift = np.loadtxt(folder / "hull.8")[::3][::-1, [0, 6]].T
    push = 1025 * 9.80665 * np.interp(1.15 * 50**0.5, period, drift) * 2**2
    assert surge.loc["regular-8", "Mean"] == pytest.approx(push / 70122, rel=0.03)
    truth = with_parameters(load_model(folder / "model.toml"), {"damping.surge.ratio": 0.06})
    storm = drift_in_sea(truth, SeaState(hs=7, tp=11)).sel(channel="surge")
    assert surge.loc["storm", "Mean"] == pytest.approx(storm["mean"].item(), rel=0.05)
    # 56 slow cycles give a deviation to about a tenth.
    assert surge.loc["storm", "Low-frequency deviation"] == pytest.approx(
        storm["low_frequency_std"].item(), rel=0.25
    )
    updated = pd.read_csv(tables / "update-theory.csv", index_col="Quantity")["Updated"]
    assert updated["surge linear damping ratio"] == pytest.approx(0.06, rel=0.05)
    assert pd.read_csv(tables / "scores-theory.csv").query("Channel == 'surge'")["RMS error [%]"].max() < 3


def check_at_speed(tables):
    """The analysis gives back the theory that the tank ran, at both speeds and with no warning."""
    scores = pd.concat(map(pd.read_csv, tables.glob("scores-theory*.csv"))).query("Band == 'all'")
    assert sorted(scores["Channel"]) == ["heave", "heave", "pitch", "pitch"]
    assert scores["RMS error [%]"].max() < 2 and scores["Phase error [deg]"].max() < 3
    runs = pd.read_csv(tables / "runs-at-speed.csv", index_col="Run")
    assert runs["Warnings"].isna().all()
    # An independent strip theory gives 28.1 rho g a^2 B^2 / L at Fn 0.3, in waves of the hull's length.
    assert runs.loc["fn30-100", "Added resistance [N]"] == pytest.approx(
        28.1 * 9806.65 * 0.02**2 * 0.3**2 / 3, rel=0.05
    )


@pytest.mark.once
@pytest.mark.parametrize("example", example_names())
def test_an_example_runs_and_meets_its_checks(example, tmp_path, tanktest):
    tanktest("new", tmp_path, "--example", example)
    tanktest("rehearse", tmp_path / "campaign.toml")
    with each_kind_rendered_once():
        tanktest("report", tmp_path / "campaign.toml", "-o", tmp_path / "report", "--workers", 1)
    page = (tmp_path / "report" / "report.html").read_text(encoding="utf-8")
    assert "simulated" in page and "Assumed" in page
    ours = pd.read_csv(tmp_path / "report" / "tables" / "printed-figures.csv", index_col="Quantity")["Ours"]
    for label, (value, fraction) in CHECKS[example].items():
        assert ours[label] == pytest.approx(value, rel=fraction), label
    if example == "moored-semisub":
        check_drift(tmp_path, page)
    if example == "wigley":
        check_at_speed(tmp_path / "report" / "tables")


def test_in_the_demo_blind_theory_misses_the_resonance_and_the_updated_one_meets_it(
    tmp_path, tanktest, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    assert "SIMULATED" in tanktest("demo").stdout
    tables = tmp_path / "tanktest-demo" / "report" / "tables"
    blind, updated = (
        pd.read_csv(tables / f"scores-{name}.csv").query("Band == 'all'").set_index("Channel")
        for name in ("theory", "theory-updated")
    )
    assert blind.loc["heave", "RMS error [%]"] > 100
    assert list(blind.loc[["heave", "pitch", "force_z"], "Verdict"]) == ["disagrees", "agrees", "agrees"]
    assert updated.loc["heave", "RMS error [%]"] < 5
    assert set(updated["Verdict"]) == {"agrees"}
