import h5py
import numpy as np
import pytest
import xarray as xr
from support.campaigns import Folder

from tanktest.campaigns import write_report
from tanktest.campaigns.formats import results_file
from tanktest.campaigns.formats.netcdf_groups import LIBRARY_VERSIONS, group_at, write_group, write_root

pytestmark = pytest.mark.usefixtures("few_pictures")


def test_the_netcdf_library_reads_a_group_as_it_reads_its_own(tmp_path):
    attributes = {
        "none": "",
        "text": "Ω 30°",
        "long": "x" * 70_000,
        "texts": ["a", "ß"],
        "n": 1,
        "xs": [0.5, 2],
    }
    data = xr.Dataset(
        {
            "grid": (("name", "bare"), np.arange(6.0).reshape(3, 2).T, attributes),
            "flag": ("name", [True, False]),
            "words": ("bare", np.array(["", "крен", "c"], object)),
            "nothing": ("empty", np.empty(0)),
            "one": np.float32("nan"),
            "word": "single",
        },
        {"name": ["a", "b"], "count": ("name", [1, 2])},
        attributes,
    )
    data.to_netcdf(tmp_path / "theirs.nc")
    with h5py.File(tmp_path / "ours.nc", "w", libver=LIBRARY_VERSIONS, track_order=True) as file:
        write_root(file, data)
        write_root(file, data)
        write_group(group_at(file, "a/b"), data)
    for group in (None, "a/b"):
        ours = xr.load_dataset(tmp_path / "ours.nc", group=group, engine="netcdf4")
        xr.testing.assert_identical(ours, xr.load_dataset(tmp_path / "theirs.nc"))


def test_only_the_groups_that_changed_are_written_and_the_file_is_as_a_new_one(tmp_path, monkeypatch):
    folder, written = Folder(tmp_path).add_runs([1.0, 1.45, 1.7]), []
    write_report(folder.file, folder.output)
    folder.add_runs([1.15])
    (tmp_path / "runs" / "R2.nc").unlink()
    monkeypatch.setattr(results_file, "_MOST_GROWTH", 9)
    monkeypatch.setattr(
        results_file,
        "write_group",
        lambda group, data: (written.append(group.name), write_group(group, data)),
    )
    write_report(folder.file, folder.output)
    assert {name.split("/")[2] for name in written if name.startswith("/runs")} == {"R4"}
    updated = {name: one.load() for name, one in xr.open_groups(folder.output / "results.nc").items()}

    (folder.output / "results.nc").unlink()
    write_report(folder.file, folder.output)
    whole = xr.open_groups(folder.output / "results.nc")
    assert updated.keys() == whole.keys() and "/runs/R2" not in whole
    for name, group in whole.items():
        xr.testing.assert_identical(*(one.assign_attrs(history="") for one in (group, updated[name])))
