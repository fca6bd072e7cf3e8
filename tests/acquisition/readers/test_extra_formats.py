"""OpenFAST's binary output, Parquet and dfs0, each read by the library of an extra."""

import datetime
import struct
import sys

import numpy as np
import pandas as pd
import pytest
from support.extras import require_extra
from support.lab_files import FORCE, TIME, WAVE_MM, assert_is_the_record, codes, read

from tanktest.acquisition import read_run
from tanktest.core import InputError

STAMPS = pd.date_range("2024-03-25 11:00+01:00", periods=40, freq="100ms")


def outb(layout, channels=(("wave", "mm", WAVE_MM, 100), ("force", "N", FORCE, 10))):
    """Each channel is its name, unit, values and counts for each unit."""
    letters = 12 if layout == 4 else 10
    names, units, values, slopes = zip(*channels, strict=True)
    content = struct.pack("<h", layout) + struct.pack("<h", letters) * (layout == 4)
    content += struct.pack("<iidd", len(names), 40, *((1000, -7) if layout == 1 else (0, 0.1)))
    content += np.float32([*slopes, *[5] * len(names)]).tobytes() * (layout != 3)
    texts = ["Time", *names, *(f"({unit})" for unit in ("s", *units))]
    content += struct.pack("<i", 8) + b"OpenFAST" + "".join(text.ljust(letters) for text in texts).encode()
    content += np.int32(np.arange(40) * 100 - 7).tobytes() * (layout == 1)
    table = np.column_stack(values)
    return content + (table if layout == 3 else np.int16(np.rint(table * slopes + 5))).tobytes()


@pytest.mark.parametrize("layout", [1, 2, 3, 4])
def test_openfast_in_each_layout(tmp_path, layout):
    require_extra("openfast")
    run = read(tmp_path, outb(layout), "renamed.dat")
    assert_is_the_record(run)
    assert run.attrs["simulated"] == 1
    with pytest.raises(InputError, match="is cut off, with"):
        read(tmp_path, outb(layout)[:-3], "a.outb")


def test_openfasts_moments_copies_and_invalid_channels(tmp_path):
    require_extra("openfast")
    moment = ("TwrBsMyt", "kN-m", FORCE, 1)
    run = read(tmp_path, outb(3, [moment, moment, ("Wave9Elev", "INVALID", 0 * FORCE, 1)]))
    np.testing.assert_allclose(run["TwrBsMyt"], FORCE * 1000)
    assert (run["TwrBsMyt"].units, run.attrs["left_out"]) == ("N*m", "a copy of TwrBsMyt, Wave9Elev")


def test_openfasts_own_file(data):
    require_extra("openfast")
    run = read_run(data / "more-formats/openfast/FASTOutBin.outb")
    assert (len(run), run.sizes["time"], float(run["time"][-1]), codes(run)) == (10, 201, 1, [])
    assert float(run["Wind1VelX"].mean()) == pytest.approx(6.7957, abs=5e-5)


@pytest.mark.parametrize(
    "index", [STAMPS, STAMPS - STAMPS[0], pd.Index(TIME, name="t"), pd.Index(TIME), STAMPS.time, None]
)
def test_parquet_from_pandas(tmp_path, index):
    require_extra("parquet")
    frame = pd.DataFrame({"wave [mm]": WAVE_MM, "force": FORCE, "note": "calm"}, index)
    frame.attrs = {"units": {"force": "N"}} | ({"sample_rate": 10} if index is None else {})
    frame.to_parquet(tmp_path / "a.dat", row_group_size=7)
    run = read_run(tmp_path / "a.dat")
    assert_is_the_record(run)
    assert run.attrs["left_out"] == "note"
    assert run.attrs.get("start_time") == ("2024-03-25T10:00:00Z" if index is STAMPS else None)


def test_parquet_with_nulls_decimals_and_units_in_its_fields(tmp_path):
    require_extra("parquet")
    import pyarrow as arrow
    from pyarrow import parquet

    columns = {
        "time": TIME,
        "count": [None, *range(39)],
        "load": arrow.array(FORCE).cast(arrow.decimal128(8, 1)),
        "lists": [[1, 2]] * 40,
    }
    table = arrow.table(columns)
    table = table.cast(table.schema.set(2, table.field("load").with_metadata({"units": "kN"})))
    parquet.write_table(table, tmp_path / "a.parquet")
    run = read_run(tmp_path / "a.parquet")
    np.testing.assert_allclose([run["count"], run["load"]], [[np.nan, *range(39)], FORCE * 1000])
    assert run.attrs["left_out"] == "lists"
    with pytest.raises(InputError, match="without its footer"):
        read(tmp_path, (tmp_path / "a.parquet").read_bytes()[:-9])
    parquet.write_table(table[:0], tmp_path / "a.parquet")
    with pytest.raises(InputError, match="no rows"):
        read_run(tmp_path / "a.parquet")


def dfs0(path, items, axis=("EqCalendar", "sec", 0.1)):
    """Each item is its name, DHI's quantity and unit, and values."""
    require_extra("dfs0")
    from mikecore import DfsBuilder, DfsFactory, eum
    from mikecore import DfsFile as kinds

    factory, builder = (
        DfsFactory.DfsFactory(),
        DfsBuilder.DfsBuilder.Create(),
    )
    kind, unit, step = axis
    dated = [datetime.datetime(2024, 3, 25, 10)] * ("Calendar" in kind)
    create = getattr(factory, f"CreateTemporal{kind}Axis")
    builder.SetTemporalAxis(create(eum.eumUnit[f"eumU{unit}"], *dated, *(() if "Non" in kind else (0, step))))
    builder.SetDataType(1)
    builder.SetGeographicalProjection(factory.CreateProjectionUndefined())
    for name, quantity, own, _ in items:
        item = builder.CreateDynamicItemBuilder()
        quantity = eum.eumQuantity(eum.eumItem[f"eumI{quantity}"], eum.eumUnit[f"eumU{own}"])
        item.Set(name, quantity, kinds.DfsSimpleType.Double)
        item.SetValueType(kinds.DataValueType.Instantaneous)
        item.SetAxis(factory.CreateAxisEqD0())
        builder.AddDynamicItem(item.GetDynamicItemInfo())
    builder.CreateFile(str(path))
    file = builder.GetFile()
    for row in range(40):
        for *_, values in items:
            value = file.FileInfo.DeleteValueDouble if np.isnan(values[row]) else values[row]
            file.WriteItemTimeStepNext(row * step, np.array([value]))
    file.Close()


ITEMS = [("wave", "SurfaceElevation", "millimeter", WAVE_MM), ("force", "Force", "Newton", FORCE)]


@pytest.mark.parametrize(
    "axis",
    [
        ("EqCalendar", "sec", 0.1),
        ("EqTime", "millisec", 100),
        ("NonEqCalendar", "minute", 0.1 / 60),
        ("NonEqTime", "sec", 0.1),
    ],
)
def test_dfs0_on_each_kind_of_axis(tmp_path, axis):
    dfs0(tmp_path / "a.dfs0", ITEMS, axis)
    content = (tmp_path / "a.dfs0").read_bytes()
    run = read(tmp_path, content, "волна.dat")
    assert_is_the_record(run)
    assert run.attrs.get("start_time") == ("2024-03-25T10:00:00Z" if "Calendar" in axis[0] else None)
    with pytest.raises(InputError, match="cut off"):
        read(tmp_path, content[:-50])


def test_dfs0_keeps_fine_steps_missing_values_and_the_meaning_of_its_units(tmp_path):
    ones = np.where(TIME == 1, np.nan, 1.0)
    items = [
        ("feet", "SurfaceElevation", "feetUS", ones),
        ("head", "Pressure", "MetresOfWater", ones),
        ("warm", "Temperature", "degreeKelvin", 288.15 * ones),
        ("bare", "ItemUndefined", "UnitUndefined", ones),
    ]
    dfs0(tmp_path / "a.dfs0", items, ("EqCalendar", "sec", 1 / 3000))
    run = read_run(tmp_path / "a.dfs0")
    np.testing.assert_allclose(run["time"], np.arange(40) / 3000)
    np.testing.assert_allclose(run.to_array(), np.outer([1200 / 3937, 9806.65, 15, 1], ones))
    assert [run[name].attrs.get("units") for name in run] == ["m", "Pa", "degC", None]


@pytest.mark.parametrize(
    ("content", "module", "name"),
    [
        (outb(2), "openfast_io.FAST_output_reader", "openfast"),
        (b"PAR1\x15" + bytes(30) + b"PAR1", "pyarrow.parquet", "parquet"),
        (b"DHI_DFS_" + bytes(30), "mikecore.DfsFileFactory", "dfs0"),
    ],
    ids=["outb", "parquet", "dfs0"],
)
def test_a_missing_extra_is_named(tmp_path, monkeypatch, content, module, name):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=rf"the extra '{name}'.* is not installed.*\[{name}\]"):
        read(tmp_path, content)
