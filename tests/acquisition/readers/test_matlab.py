"""MATLAB workspaces, Simulink's logs, and objects."""

import sys

import numpy as np
import pandas as pd
import pytest
import scipy.io
from support.extras import require_extra
from support.lab_files import FORCE, TIME, WAVE_MM, assert_is_the_record, codes

from tanktest.acquisition import read_run
from tanktest.core import InputError, warnings_of


def saved(folder, **variables):
    scipy.io.savemat(folder / "a.mat", variables)
    return read_run(folder / "a.mat")


@pytest.mark.parametrize("axis", ["f", "omega", "Freq"])
@pytest.mark.parametrize("lines", [21, 129])
@pytest.mark.parametrize("clock", [{"fs": 10}, {"t": TIME}])
def test_a_spectrum_in_a_workspace_is_not_the_record(tmp_path, axis, lines, clock):
    run = saved(
        tmp_path, eta=WAVE_MM, S=np.ones(lines), P=np.ones(lines), **{axis: np.arange(lines) / 4}, **clock
    )
    assert (list(run), run.attrs["rate"], codes(run)) == (["eta"], pytest.approx(10), [])
    assert set(run.attrs["left_out"].split(", ")) == {"S", "P", axis}


def test_arrays_that_may_be_no_record_are_named(tmp_path):
    assert codes(saved(tmp_path, fs=10, eta=WAVE_MM, window=np.hanning(21))) == ["rate_assumed"]
    assert codes(saved(tmp_path, fs=10, eta=WAVE_MM, f=FORCE)) == []
    with pytest.raises(InputError, match="against frequency"):
        saved(tmp_path, f=TIME, S=FORCE)


@pytest.mark.parametrize(
    "keys", [("chan_names", "chan_units"), ("ChannelNames", "Units"), ("labels", "chUnits")]
)
@pytest.mark.parametrize("kind", [object, str])
def test_names_and_units_beside_a_matrix(tmp_path, keys, kind):
    lists = {keys[0]: np.array(["Time", "wave", "force"], kind), keys[1]: np.array(["s", "mm", "N"], kind)}
    assert_is_the_record(saved(tmp_path, data=np.column_stack([TIME, WAVE_MM, FORCE]), test=7, **lists))


def test_names_that_do_not_match_the_matrix(tmp_path):
    run = saved(tmp_path, data=np.column_stack([TIME, WAVE_MM, FORCE]), chan_names=["a", "b", "c", "d"])
    assert (list(run), codes(run)) == (["column_2", "column_3"], ["header_not_matched"])


def log(time, **signals):
    fields = [
        {"values": values, "dimensions": 1, "label": label.strip("_")} for label, values in signals.items()
    ]
    return {"time": time, "signals": fields, "blockName": "model/Scope"}


def test_simulinks_structures_keep_their_own_times(tmp_path):
    run = saved(
        tmp_path,
        tout=TIME,
        Scope=log(TIME, **{"<heave>": WAVE_MM, "pitch": FORCE[None, None]}),
        simout=log(TIME * 3, _=FORCE),
        loads=log(TIME, line=np.column_stack([FORCE, 2 * FORCE])),
    )
    expected = {"heave": WAVE_MM, "pitch": FORCE, "line_1": FORCE, "line_2": 2 * FORCE, "simout": FORCE}
    assert set(run) == set(expected)
    for name, values in expected.items():
        np.testing.assert_allclose(
            [run[run[name].dims[0]], run[name]], [TIME * (3 if name == "simout" else 1), values]
        )
    assert (run.attrs["simulated"], codes(run)) == (1, [])


def test_a_structure_without_time_takes_tout(tmp_path):
    np.testing.assert_allclose(saved(tmp_path, tout=TIME, yout=log([], heave=FORCE))["time"], TIME)


def test_a_log_of_real_hardware_can_say_so(tmp_path):
    assert not saved(tmp_path, Scope=log(TIME, heave=FORCE), simulated=0).attrs["simulated"]
    assert "simulated" not in saved(tmp_path, t=TIME, heave=FORCE).attrs


@pytest.fixture
def objects(tmp_path):
    """Writes variables with mat-io, and makes objects with the properties that MATLAB saves."""
    require_extra("matlab")
    with pd.option_context("future.infer_string", pd.get_option("future.infer_string")):
        import matio

    class Objects:
        def make(self, kind, **properties):
            arrays = {k: np.array([v]) if isinstance(v, str) else v for k, v in properties.items()}
            return matio.utils.MatlabOpaque(arrays, kind)

        def series(self, name, values, unit, even=False):
            timing = {"Start_": 0.0, "Increment_": 100.0, "Length": 40.0} if even else {"Time_": TIME * 1000}
            timing = {"Time_": np.empty((0, 0))} | {
                key: np.reshape(value, (-1, 1)) for key, value in timing.items()
            }
            return self.make(
                "timeseries",
                Name=name,
                Data_=values[:, None],
                DataInfo=self.make("tsdata.datametadata", Units=unit),
                TimeInfo=self.make("tsdata.timemetadata", Units="milliseconds", **timing),
            )

        def save(self, version, **variables):
            matio.save_to_mat(str(tmp_path / "a.mat"), variables, version=version)
            return tmp_path / "a.mat"

    return Objects()


@pytest.mark.parametrize("version", ["v7", "v7.3"])
def test_timeseries(objects, version):
    wave, force = objects.series("unnamed", WAVE_MM, "mm", even=True), objects.series("force", FORCE, "N")
    run = read_run(objects.save(version, wave=wave, ts=force))
    assert_is_the_record(run)
    assert "simulated" not in run.attrs


@pytest.mark.parametrize("version", ["v7", "v7.3"])
def test_a_simulink_dataset(objects, version):
    elements = np.empty((1, 2), object)
    for index, (name, values, unit) in enumerate([("wave", WAVE_MM, "mm"), ("force", FORCE, "N")]):
        series = objects.series("", values, unit)
        elements[0, index] = objects.make("Simulink.SimulationData.Signal", Name=name, Values=series)
    storage = objects.make("Simulink.SimulationData.Storage.RamDatasetStorage", Elements=elements)
    dataset = objects.make("Simulink.SimulationData.Dataset", Name="logsout", Storage_=storage)
    run = read_run(objects.save(version, logsout=dataset))
    assert_is_the_record(run)
    assert run.attrs["simulated"] == 1


@pytest.mark.parametrize("version", ["v7", "v7.3"])
def test_a_timetable(objects, version):
    frame = pd.DataFrame(
        {"wave [mm]": WAVE_MM, "force [N]": FORCE}, pd.to_timedelta(np.arange(40) * 100, "ms")
    )
    frame.index = frame.index.as_unit("ms")
    assert_is_the_record(read_run(objects.save(version, log=frame)))


@pytest.mark.parametrize("version", ["v7", "v7.3"])
def test_an_object_of_an_unknown_class_is_named(objects, version):
    with pytest.raises(InputError, match="Only MATLAB reads rig"):
        read_run(objects.save(version, rig=objects.make("Rig", Samples=FORCE[:, None]), tout=TIME))


@pytest.mark.parametrize("version", ["v7", "v7.3"])
def test_a_string_needs_no_extra(objects, version, monkeypatch):
    path = objects.save(version, t=TIME, force=FORCE, note=np.array([["calm"]], np.dtypes.StringDType()))
    monkeypatch.setitem(sys.modules, "matio", None)
    assert (list(read_run(path)), codes(read_run(path))) == (["force"], [])


@pytest.mark.parametrize("version", ["v7", "v7.3"])
def test_objects_without_their_extra(objects, version, monkeypatch):
    path = objects.save(version, wave=objects.series("wave", WAVE_MM, "mm"), tout=TIME)
    with (
        monkeypatch.context() as patch,
        pytest.raises(InputError, match=r"extra 'matlab'.*Structure With Time"),
    ):
        patch.setitem(sys.modules, "matio", None)
        read_run(path)
    objects.save(version, wave=objects.series("wave", WAVE_MM, "mm"), t=TIME, force=FORCE)
    monkeypatch.setitem(sys.modules, "matio", None)
    (notice,) = warnings_of(read_run(path))
    assert notice.code == "channel_left_out" and "extra 'matlab'" in notice.message


def test_each_instrument_has_the_clock_that_is_named_after_it(tmp_path):
    fast = np.arange(200) / 50
    run = saved(tmp_path, t_wave=TIME, wave=WAVE_MM, t_load=fast, load=np.sin(fast))
    assert set(run.data_vars) == {"wave", "load"}
    np.testing.assert_allclose(run[run["wave"].dims[0]], TIME)
    np.testing.assert_allclose(run[run["load"].dims[0]], fast)
