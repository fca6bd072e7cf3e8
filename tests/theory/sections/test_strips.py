import math

import numpy as np
import pytest
from support.extras import require_extra

from tanktest.core.notices import warnings_of
from tanktest.core.results import result_channel
from tanktest.theory import load_model, predict
from tanktest.theory.model.model_file import Model
from tanktest.theory.sections.table import SectionTable

LENGTH, BEAM, DRAFT = 100.0, 10.0, 6.25
BODY = {"mass": 1000 * 4 / 9 * LENGTH * BEAM * DRAFT, "cog": [0, 0, -3.0], "gyradii": [3.5, 25, 25]}


def wigley(x, z):
    return BEAM / 2 * (1 - (2 * x / LENGTH) ** 2) * (1 - (z / DRAFT) ** 2)


@pytest.fixture(scope="module")
def by_strips():
    depths = np.linspace(-DRAFT, 0, 13)
    stations = [{"x": x, "points": [[wigley(x, z), z] for z in depths]} for x in np.linspace(-50, 50, 21)]
    return Model.model_validate({"water": {"density": 1000}, "body": BODY, "section": {"stations": stations}})


PERIODS = np.sqrt(math.tau * LENGTH * np.array([0.5, 0.6, 0.75, 1.0, 1.25, 1.5, 2.0, 3.0]) / 9.80665)
HEADINGS = np.radians([90, 135, 180])


@pytest.fixture(scope="module")
def by_panels(tmp_path_factory):
    """The same hull, solved by Capytaine and read back from the file that it exports."""
    require_extra("panels")
    import capytaine
    import xarray as xr

    along, down = 41, 8
    x, z = np.meshgrid(np.linspace(-50, 50, along), np.linspace(-DRAFT, 0, down), indexing="ij")
    vertices = np.stack([x, wigley(x, z), z], axis=-1).reshape(-1, 3)
    corners = (np.arange(along - 1)[:, None] * down + np.arange(down - 1)).ravel()
    half = capytaine.Mesh(vertices, corners[:, None] + [0, 1, down + 1, down])
    mesh = capytaine.ReflectionSymmetricMesh(half, plane="xOz")
    # The rotation centre is neither our origin nor the centre of gravity, so that both must be honoured.
    dofs = capytaine.rigid_body_dofs(rotation_center=(4, 0, -1))
    body = capytaine.FloatingBody(mesh.merged(), dofs, center_of_mass=(0, 0, -2))
    cases = {"period": PERIODS, "wave_direction": HEADINGS, "radiating_dof": list(body.dofs), "rho": 1000.0}
    green = capytaine.Delhommeau(tabulation_nr=200, tabulation_nz=80, tabulation_nb_integration_points=251)
    solver = capytaine.BEMSolver(green_function=green, method="direct")
    results = solver.fill_dataset(xr.Dataset(coords=cases), body, progress_bar=False)
    folder = tmp_path_factory.mktemp("wigley")
    capytaine.export_dataset(folder / "hull.nc", results)
    body_lines = "".join(f"{key} = {value}\n" for key, value in BODY.items())
    (folder / "model.toml").write_text(f'[body]\n{body_lines}[solver]\nfile = "hull.nc"\n')
    return load_model(folder / "model.toml")


@pytest.mark.parametrize(
    ("heading", "fractions"),
    [
        (180, {"surge": 0.05, "heave": 0.06, "pitch": 0.12}),
        (135, {"surge": 0.05, "heave": 0.06, "pitch": 0.12, "sway": 0.05, "roll": 0.15, "yaw": 0.05}),
        (90, {"heave": 0.02, "sway": 0.02, "roll": 0.05}),
    ],
)
def test_a_wigley_hull_against_capytaine(by_strips, by_panels, heading, fractions):
    for dof, fraction in fractions.items():
        # Shorter waves meet the roll resonance, which hardly anything damps in potential flow.
        periods = PERIODS[3:] if dof in ("sway", "roll", "yaw") else PERIODS
        found, expected = (
            result_channel(predict(model, periods, heading=math.radians(heading)), dof)["response"].values
            for model in (by_strips, by_panels)
        )
        assert np.abs(found - expected).max() < fraction * np.abs(expected).max(), dof


def test_a_stepped_buoy_lying_flat_follows_long_waves():
    steps = [(-20, -8, 2.0, -0.2), (-8, 2, 4.0, -0.2), (2, 30, 1.0, -0.9), (30, 38, 5.0, -0.2)]
    stations = [{"x": [first, last], "diameter": size, "centre": [0, z]} for first, last, size, z in steps]
    afloat = SectionTable(stations=stations).hydrodynamics(1025, None, (0, 0, 0), 1).hydrostatics

    def segment(radius, depth):
        angle = 2 * math.acos(max(-depth / radius, -1))
        return radius**2 * (angle - math.sin(angle)) / 2

    volume = sum((last - first) * segment(size / 2, -z) for first, last, size, z in steps)
    assert afloat.volume == pytest.approx(volume, rel=1e-3)
    cog = [afloat.centre_of_buoyancy[0], 0, -1.2]
    body = {"mass": 1025 * volume, "cog": cog, "gyradii": [1, 18, 18]}
    model = Model.model_validate(
        {"water": {"density": 1025}, "body": body, "section": {"stations": stations}}
    )
    heading, k = math.radians(30), (math.tau / 100) ** 2 / 9.80665
    rao = predict(model, [100.0], heading=heading)
    cos, sin = math.cos(heading), math.sin(heading)
    with_the_water = np.array([-1j * cos, -1j * sin, 1, -1j * k * sin, 1j * k * cos])
    assert rao["response"].values[:5, 0] == pytest.approx(
        with_the_water * np.exp(-1j * k * cos * cog[0]), rel=0.02
    )
    assert not warnings_of(rao)
