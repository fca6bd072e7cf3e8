"""A result as HTML: its values with their units and intervals, and its warnings. Nothing is converted."""

import dataclasses
import html
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from pydantic import BaseModel

from ..conventions import Attr
from ..display_units import plain_text, pretty_unit
from ..notices import Notice, counted, listed
from ..omissions import omissions_of
from ..results import field_units, phase_is_known, variable_unit
from ..run import channel_names
from .warning import is_result_object, origin_attributes, sourced_warnings

_MOST_ROWS = 60  # of any one table or list; a longer one is for code, and not for the eye
_MOST_PERIODS = 20  # of an RAO or any other curve; more come from a spectrum
_DIGITS = 4
_SHORT_CELL = 40  # characters; a list of longer ones gets a line for each
_PER_WAVE_TIMES_WAVE = re.compile(r"^\((.*)/m\)\*m$")
_CELL = 'style="text-align: left; vertical-align: top; padding: 1px 8px"'
_SIMULATED = ' <b style="color: #D55E00">simulated</b>'
_RUN_HEADINGS = ("channel", "least", "greatest", "samples", "from", "to")
_HEADLINES = ("hm0", "significant", "utilisation")  # shown even where they have two dimensions
_SHOWN_APART = ("warnings", "intervals", "simulated", "data")


def summary_of(result: object) -> str | None:
    """The HTML of a result, or of a list or dict of results. None for what is not tanktest's."""
    if isinstance(result, xr.Dataset):
        if Attr.KIND not in result.attrs or not _has_our_marks(result):
            return None
        title = str(result.attrs[Attr.KIND]).replace("_", " ").capitalize().replace("Rao", "RAO")
        arrays = [_text(name) for name, one in result.data_vars.variables.items() if one.ndim > 1]
        label = "The whole dataset" + (f", with {listed(arrays)}" if arrays else "")
        whole = f"<details><summary>{label}</summary>{result._repr_html_()}</details>"
        return _framed(result, title, "".join(_dataset_tables(result)), whole)
    if isinstance(result, list | tuple | dict):
        return _several(result)
    is_file = isinstance(getattr(result, "tables", None), BaseModel) or isinstance(result, BaseModel)
    note = "<div>Values are in SI and radians, unless a unit is stated.</div>" if is_file else ""
    return _framed(result, type(result).__name__, _value(result), note)


def _several(results: Sequence[Any] | dict[Any, Any]) -> str | None:
    parts = list(results.values()) if isinstance(results, dict) else results
    if not parts or not all(map(is_result_object, parts)):
        return None
    if any(hasattr(one, "warnings") for one in parts):  # each needs its own label and its warnings
        named = results.items() if isinstance(results, dict) else enumerate(results)
        return _plain(_table([_text(key), summary_of(one) or ""] for key, one in named))
    return _plain(_value(results))


def _has_our_marks(data: xr.Dataset) -> bool:
    is_run = str(data.attrs[Attr.KIND]) == "run" and bool(channel_names(data))
    is_marked = bool({Attr.PHASE_CONVENTION, Attr.TANKTEST_FORMAT} & data.attrs.keys())
    return is_run or is_marked or " tanktest " in str(data.attrs.get(Attr.HISTORY))


def _framed(result: object, title: str, body: str, foot: str) -> str:
    origin = origin_attributes(result)
    ratio = f" (1:{_text(origin[Attr.SCALE])})" if origin.get(Attr.SCALE) else ""
    about = [origin.get(Attr.SOURCE_FILE), Attr.SIZE in origin and f"{origin[Attr.SIZE]} scale{ratio}"]
    head = ", ".join([f"<b>{_text(title)}</b>", *map(_text, filter(None, about))])
    found = list(sourced_warnings(result))
    named = len({source for _, source in found}) > 1 or isinstance(origin.get("warnings"), dict)
    notices = [f"{source}: {notice}" if named else str(notice) for notice, source in found]
    lists = {counted(len(notices), "warning"): notices, "Left out": list(map(str, omissions_of(result)))}
    tail = "".join(f"<div><b>{name}</b></div>{_value(lines)}" for name, lines in lists.items() if lines)
    mark = _SIMULATED if origin.get(Attr.SIMULATED) else ""
    return _plain(f"<div>{head}{mark}</div>{body}{tail}{foot}")


def _plain(markup: str) -> str:
    """A notebook must not read a user's dollar signs as mathematics."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{markup}</div>'


def _text(value: Any) -> str:
    if isinstance(value, float | np.floating):
        return plain_text(float(value), _DIGITS, trim=True)
    return "\N{EN DASH}" if value is None else html.escape(str(value))


def _quantity(value: Any, unit: str | None, interval: Sequence[Any] = ()) -> str:
    """A value with its unit, which is "1" if it needs none, and with its 95 % interval."""
    if isinstance(value, float | np.floating) and not np.isfinite(value):
        return _text(value)
    shown = (
        "(unit unknown)"
        if unit is None
        else ""
        if unit == "1"
        else pretty_unit(_PER_WAVE_TIMES_WAVE.sub(r"\1", unit))
    )
    ends = f"({_text(interval[0])} to {_text(interval[1])})" if len(interval) else ""
    return " ".join(filter(None, [_text(value), _text(shown), ends]))


def _table(rows: Iterable[Sequence[str]], headings: Sequence[str] = ()) -> str:
    rows = list(rows)
    lines = [[f"<th {_CELL}>{cell}</th>" for cell in headings]]
    lines += [[f"<td {_CELL}>{cell}</td>" for cell in row] for row in rows[:_MOST_ROWS]]
    if len(rows) > _MOST_ROWS:
        lines.append([f"<td {_CELL}>and {len(rows) - _MOST_ROWS} more</td>"])
    body = "".join(f"<tr>{''.join(cells)}</tr>" for cells in lines if cells)
    return f'<table style="margin: 0 0 0.5em; table-layout: auto">{body}</table>' if rows else ""


def _fields(result: Any) -> dict[str, str]:
    """The cells of the fields that have a value. Of a file's tables, those that the file states."""
    if isinstance(result, BaseModel):
        names, units = [name for name in type(result).model_fields if name in result.model_fields_set], {}
    else:
        fields = dataclasses.fields(result)
        names = [one.name for one in fields if one.repr]
        units = field_units(result) | {
            one.name: "s" for one in fields if Attr.ON_RECORD_CLOCK in one.metadata
        }
    intervals, cells = getattr(result, "intervals", {}), {}
    for name in (name for name in names if name not in _SHOWN_APART):
        if (value := getattr(result, name)) is None:
            continue
        if name in units or name in intervals:
            cells[name] = _quantity(value, units.get(name, "1"), intervals.get(name, ()))
        elif cell := _value(value, folded=True):
            cells[name] = cell
    return cells


def _value(value: Any, *, folded: bool = False) -> str:
    if isinstance(value, Notice) or not (
        is_result_object(value) or isinstance(value, Mapping | list | tuple)
    ):
        return _text(value)
    if is_result_object(value):
        table = _table(_fields(value).items())
        is_whole = folded and hasattr(value, "_repr_html_")
        return f"<details><summary>{type(value).__name__}</summary>{table}</details>" if is_whole else table
    if isinstance(value, Mapping):
        return _table((_text(key), _value(one)) for key, one in value.items())
    if all(is_result_object(one) and not isinstance(one, Notice) for one in value):
        rows = [_fields(one) for one in value]
        names = list(dict.fromkeys(name for row in rows for name in row))
        return _table(([row.get(name, "") for name in names] for row in rows), names)
    cells = [f"({_value(one)})" if isinstance(one, tuple) else _value(one) for one in value]
    if all(len(cell) < _SHORT_CELL for cell in cells) and len(cells) <= _MOST_ROWS:
        return ", ".join(cells)
    return _table([cell] for cell in cells)


def _dataset_tables(data: xr.Dataset) -> Iterator[str]:
    if data.attrs[Attr.KIND] == "run" and (names := channel_names(data)):
        yield _table((_channel_row(data[name]) for name in names), _RUN_HEADINGS)
        return
    selected = [dim for dim in ("channel", "frequency") if dim in data.coords and not data[dim].dims]
    data = data.expand_dims(selected)
    if not data.sizes.get("channel", 1):
        return
    is_rao = {"response", "unit", "frequency"} <= data.variables.keys() and data["response"].dtype.kind == "c"
    if is_rao and set(data["response"].dims) == {"channel", "frequency"}:
        yield _rao_table(data)
    yield from (_table_by_channel(data, name) for name in _HEADLINES if name in data)
    yield _table((_text(name), _cell(data, name, {})) for name in _names_on(data, ()))
    for dim, size in data.sizes.items():
        names = _names_on(data, (dim,))
        if not names or size > (_MOST_ROWS if dim == "channel" else _MOST_PERIODS):
            continue
        labels = [_cell(data, dim, {dim: index}) if dim in data.coords else "" for index in range(size)]
        rows = ([_text(name), *(_cell(data, name, {dim: index}) for index in range(size))] for name in names)
        yield _table(rows, [_text(dim), *labels])


def _table_by_channel(data: xr.Dataset, name: str) -> str:
    """A variable on `channel` and one more dimension, such as a trial's windows."""
    others = [dim for dim in data[name].dims if dim != "channel" and dim in data.coords]
    if "channel" not in data[name].dims or len(others) != 1 or data[name].ndim != 2:
        return ""
    channels = [{"channel": index} for index in range(data.sizes["channel"])]
    places = ({others[0]: index} for index in range(data.sizes[others[0]]))
    rows = ([_cell(data, others[0], at), *(_cell(data, name, at | one) for one in channels)] for at in places)
    return _table(rows, [name, *(_cell(data, "channel", one) for one in channels)])


def _channel_row(channel: xr.DataArray) -> list[str]:
    values, time = channel.values, channel[channel.dims[0]].values
    if not values.size:
        return [_text(channel.name), "", "", "0"]
    ends = (_quantity(end.reduce(values), channel.attrs.get(Attr.UNITS)) for end in (np.fmin, np.fmax))
    return [_text(channel.name), *ends, str(values.size), _quantity(time[0], "s"), _quantity(time[-1], "s")]


def _names_on(data: xr.Dataset, dims: tuple[Any, ...]) -> list[Any]:
    """The variables on these dimensions alone, but for labels and for the ends of intervals."""
    ends = {f"{name}_{end}" for name in data.data_vars for end in ("low", "high")}
    labels = {
        *data.dims,
        "unit",
        "window_warnings",
        *(name for name in data.coords if data[name].dtype.kind in "fiu"),
    }
    names = (*data.coords, *data.data_vars)
    return [name for name in names if data.variables[name].dims == dims and name not in ends | labels]


def _at(data: xr.Dataset, name: Any, place: Mapping[Any, int]) -> Any:
    variable = data.variables[name]
    return variable.values[tuple(place.get(dim, 0) for dim in variable.dims)]


def _cell(data: xr.Dataset, name: Any, place: Mapping[Any, int]) -> str:
    variable = data.variables[name]
    if variable.dtype.kind not in "fiu":
        return _text(_at(data, name, place))
    own = _at(data, "unit", place) if "unit" in data.coords else data.attrs.get(Attr.UNIT)
    ends = [_at(data, end, place) for end in (f"{name}_low", f"{name}_high") if end in data]
    return _quantity(_at(data, name, place), variable_unit(variable, own), ends if len(ends) == 2 else ())


def _rao_table(rao: xr.Dataset) -> str:
    """Every point of a short RAO. Of a long one, each channel's largest."""
    amplitudes = np.abs(rao["response"].transpose("channel", "frequency").values)
    count, rows = amplitudes.shape[1], []
    is_short = count <= _MOST_PERIODS and amplitudes.size <= _MOST_ROWS
    for channel, own in enumerate(amplitudes):
        has_phase = phase_is_known(rao.isel(channel=channel))
        for index in range(count) if is_short else [int(np.nan_to_num(own).argmax())]:
            place = {"channel": channel, "frequency": index}
            ends = [_at(rao, end, place) for end in ("amplitude_low", "amplitude_high") if end in rao]
            phase = np.angle(_at(rao, "response", place), deg=True) if has_phase else np.nan
            margin = np.degrees(_at(rao, "phase_margin", place)) if "phase_margin" in rao else np.nan
            cells = [
                _cell(rao, "channel", place),
                _quantity(1 / _at(rao, "frequency", place), "s"),
                _quantity(own[index], _at(rao, "unit", place) or None, ends if len(ends) == 2 else ()),
                _quantity(phase, "deg", (phase - margin, phase + margin) if np.isfinite(margin) else ()),
            ]
            rows.append(cells + ([_cell(rao, "coherence", place)] if "coherence" in rao else []))
    amplitude = "amplitude" if is_short else f"largest amplitude, of {count} periods"
    return _table(rows, ["channel", "period", amplitude, "phase lead", *["coherence"] * ("coherence" in rao)])
