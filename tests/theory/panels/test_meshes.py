"""Panels on members and from files. Nothing here is solved."""

import math

import numpy as np
import pytest
from support.extras import require_extra
from support.hulls import OC4_COLUMNS, G, box, hemisphere, member, panel_model, write_gdf, write_stl

from tanktest.core import InputError
from tanktest.theory.panels.hull import hull_of
from tanktest.theory.panels.polygons import area_vector


def measures(model):
    """Volume, wet area and waterplane area."""
    hull = hull_of(model)
    statics = hull.hydrostatics(1.0)
    return statics.volume, np.linalg.norm(area_vector(hull.panels), axis=1).sum(), statics.stiffness[2, 2] / G


def test_stepped_columns_displace_what_they_should(tmp_path):
    model = panel_model(tmp_path, OC4_COLUMNS)
    area = math.pi * (6.5 * 20 + 3.25**2 + 3 * (12 * 14 + 24 * 6 + 2 * 12**2 - 6**2))
    assert measures(model) == pytest.approx((13556.8, area, math.pi * (3.25**2 + 3 * 36)), rel=3e-3)
    assert hull_of(model).planes == [1]


@pytest.mark.parametrize(
    "start", [2, 2.004, 1, -2], ids=["touching", "typed rounded", "overlapping", "flush"]
)
def test_a_pontoon_and_a_column_leave_no_inner_face(tmp_path, start):
    shape = member([0, 0, 3], [0, 0, -8], width=4) + member([start, 0, -7], [12, 0, -7], width=4, height=2)
    expected = 4 * 4 * 8 + 10 * 4 * 2, 16 * 8 + 16 + 10 * 12, 16
    assert measures(panel_model(tmp_path, shape)) == pytest.approx(expected, rel=1e-3)


def test_crossing_cylinders_share_steinmetzs_solid(tmp_path):
    shape = member([-3, 0, -5], [3, 0, -5], diameter=2) + member([0, -3, -5], [0, 3, -5], diameter=2)
    expected = 12 * math.pi - 16 / 3, 28 * math.pi - 16, 0
    # A polygon of 16 sides is 0.65 % longer than the circle of its area.
    assert measures(panel_model(tmp_path, shape)) == pytest.approx(expected, rel=7e-3, abs=1e-6)


def test_a_brace_that_ends_on_a_column_leaves_no_gap(tmp_path):
    shape = member([0, 0, 1], [0, 0, -9], diameter=8) + member([4, 0, -5], [14, 0, -5], diameter=2)
    expected = 154 * math.pi, (72 + 16 + 20) * math.pi, 16 * math.pi
    assert measures(panel_model(tmp_path, shape)) == pytest.approx(expected, rel=4e-3)


@pytest.mark.parametrize("seed", range(6))
def test_any_heap_of_members_is_closed_and_has_the_volume_that_sampling_finds(tmp_path, seed):
    rng = np.random.default_rng(seed)
    ends, sizes = rng.uniform([-3, -3, -5], [3, 3, 1], (4, 2, 3)).round(2), rng.uniform(1, 3, 4).round(1)
    points = rng.uniform([-5, -5, -7], [5, 5, 0], (200_000, 3))
    inside, shape = np.zeros(len(points), bool), ""
    for (first, last), size, is_round in zip(ends, sizes, [True, False, True, False], strict=True):
        keys = {"diameter": size} if is_round else {"width": size, "height": size / 2}
        shape += member(first.tolist(), last.tolist(), **keys)
        axis = (last - first) / math.dist(first, last)
        level = np.cross([0, 0, 1], axis) / math.hypot(*axis[:2])
        along, y, z = np.array([axis, level, np.cross(axis, level)]) @ (points - first).T
        across = np.hypot(y, z) if is_round else np.maximum(np.abs(y), 2 * np.abs(z))
        inside |= (along > 0) & (along < math.dist(first, last)) & (across < size / 2)
    hull = hull_of(panel_model(tmp_path, shape, panels="size = 0.8"))
    vectors = area_vector(hull.panels)
    assert np.abs(vectors[:, :2].sum(axis=0)).max() < 1e-3 * np.abs(vectors).sum()
    assert hull.hydrostatics(1).volume == pytest.approx(700 * inside.mean(), rel=0.03)


BARGE = 6 * 4 * 1.5, 24 + 20 * 1.5, 24


def test_a_barge_is_the_same_from_each_kind_of_file(tmp_path):
    panels = box(6, 4, -1.5, 1)
    write_gdf(tmp_path / "feet.gdf", panels / 0.3048, gravity=32.174)
    write_stl(tmp_path / "text.stl", panels, binary=False)
    write_stl(tmp_path / "keel.STL", 1000 * (panels + np.array([0, 0, 1.5])), binary=True)
    corners = "".join(f"{i} {x} {y} {z}\n" for i, (x, y, z) in enumerate(panels.reshape(-1, 3), start=1))
    faces = "".join(f"{i} {i + 1} {i + 2} {i + 3}\n" for i in range(1, 25, 4))
    (tmp_path / "nemoh.dat").write_text(f"2 0\n{corners}0 0. 0. 0.\n{faces}0 0 0 0\n")
    keel = "'keel.STL'\nunit = 'mm'\nshift = [0, 0, -1.5]"
    for file in ("'feet.gdf'\nsize = 1", "'text.stl'", keel, "'nemoh.dat'"):
        if "nemoh" in file:
            require_extra("panels")
        assert measures(panel_model(tmp_path, "", panels=f"file = {file}")) == pytest.approx(BARGE, rel=1e-5)


def flipped(panels, rows):
    panels[rows] = panels[rows, ::-1]
    return panels


@pytest.mark.parametrize(
    ("change", "symmetry", "message"),
    [
        (lambda panels: np.delete(panels, 14, axis=0), "1 1", r"open at \(.*\) m\. Close the hole"),
        (lambda panels: panels, "0 1", r"open at \(0, .*symmetry"),
        (lambda panels: panels - [0, 0, 0.3], "1 1", r"open at \(.*, -0.3\) m.*z = 0"),
        (lambda panels: flipped(panels, slice(None)), "1 1", r"normals of the hull around .* anticlockwise"),
        (lambda panels: flipped(panels, 14), "1 1", r"a panel near \(.*points into the body"),
        (lambda panels: np.tile(panels, (80, 1, 1)), "1 1", r"11,520 panels are too many. The most is 10,0"),
    ],
)
def test_a_faulty_mesh_is_refused_with_the_place(tmp_path, change, symmetry, message):
    write_gdf(tmp_path / "hull.gdf", change(hemisphere(6, 6)), symmetry)
    with pytest.raises(InputError, match=rf"hull\.gdf: .*{message}"):
        hull_of(panel_model(tmp_path, "", panels="file = 'hull.gdf'"))


def test_patches_that_divide_a_seam_differently_are_closed(tmp_path):
    coarse, fine = hemisphere(6, 6).reshape(6, 6, 4, 3), hemisphere(6, 11).reshape(11, 6, 4, 3)
    panels = np.concatenate([coarse[:, :4].reshape(-1, 4, 3), fine[:, 4:].reshape(-1, 4, 3)])
    write_gdf(tmp_path / "hull.gdf", panels, "1 1")
    volume = measures(panel_model(tmp_path, "", panels="file = 'hull.gdf'"))[0]
    assert volume == pytest.approx(2 / 3 * math.pi, rel=0.04)


def test_too_fine_a_size_is_refused_before_any_meshing(tmp_path):
    with pytest.raises(InputError, match=r"panels are too many.*larger `size`"):
        hull_of(panel_model(tmp_path, OC4_COLUMNS, panels="size = 0.001"))
