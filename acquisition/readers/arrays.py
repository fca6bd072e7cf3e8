"""Channels from named arrays in groups, as MATLAB, HDF5, netCDF and TDMS files hold them."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.conventions import Attr
from ...core.errors import InputError
from ...core.notices import Notice, WarningCode
from ...core.tables.cells import is_stamp, split_heading
from .clock_columns import UNNAMED, streams_of
from .contents import Column, Contents, FileStream, Request, check_size
from .dates import parse_stamps
from .preamble import exported_attributes, stated_rate, stated_start
from .segments import stream_of_bursts

# Group -> name -> a number, a text or a list of texts. The top group is "", and "/" parts the levels.
Facts = Mapping[str, Mapping[str, Any]]
_OF_CHANNELS = r"(?:(?:ch|chan|channel|col|column|var|variable|sig|signal|data)s?[_ ]?)?"
_NAME_LISTS = re.compile(_OF_CHANNELS + r"(?:names|labels|headers?|titles)|channels|columns")
_SHORTEST_RECORD = 16  # samples; a shorter array with no clock is a list of settings
_UNIT_LISTS = re.compile(_OF_CHANNELS + r"units?")
_SETTINGS_RATIO = 20  # so is one that is this many times shorter than the longest
_FREQUENCIES = re.compile(r"(?:f|w|(?i:freq|freqs|frequency|frequencies|omega))(?:_\w+|\d*)")
_MOST_PADDING = 8  # times the record's length; a spectrum is seldom padded to more
_SAME_RECORD = 0.8  # of the longest array; a shorter one beside the same rate may be something else


@dataclass(frozen=True)
class Array:
    """A vector, or a matrix with one channel in each column. `facts` are its own attributes.

    `clock` tells apart arrays of one group and length, where the format names their dimension.
    """

    group: str
    name: str
    values: NDArray[Any]
    unit: str | None = None
    facts: Mapping[str, Any] = field(default_factory=dict)
    clock: str = ""


def with_distinct_names(arrays: Sequence[Array]) -> list[Array]:
    """Arrays of one name in several groups get their group's name in front. Clocks need not."""
    counts = Counter(array.name for array in arrays)
    return [
        replace(array, name=f"{array.group.replace('/', '_')}_{array.name}")
        if counts[array.name] > 1 and array.group and array.name.lower() not in ("t", "time", "timestamp")
        else array
        for array in arrays
    ]


def streams_of_arrays(
    arrays: Sequence[Array], facts: Facts, request: Request, contents: Contents
) -> list[FileStream]:
    """Arrays of one group and length share a clock: a time array, a rate beside them, or another group's."""
    contents.attrs |= exported_attributes(facts.get("", {}), request.path)
    grouped: defaultdict[tuple[str, int, float | None, str], list[Column]] = defaultdict(list)
    streams = []
    for array in arrays:
        known = _inherited(facts, array.group) | dict(array.facts)
        if bursts := _bursts(array, arrays, known, request):
            streams.append(bursts)
            continue
        for column in _columns(array, known, request, contents):
            grouped[array.group, column.values.size, stated_rate(array.facts), array.clock].append(column)
    check_size(request.path, sum(map(len, grouped.values())), 0)
    homes: dict[int, str] = {}
    for (group, _, own_rate, _), columns in grouped.items():
        known = _inherited(facts, group)
        rate = own_rate or stated_rate(facts.get(group, {})) or stated_rate(known)
        contents.attrs |= {Attr.RATE: rate} if rate else {}
        for stream in streams_of(columns, request, contents):
            stream.name = group.rpartition("/")[2] or stream.name
            stream.rate = rate if stream.seconds is None else None
            stream.start = stated_start(known, request.date_order) if stream.start is None else stream.start
            streams.append(stream)
            homes[id(stream)] = group
    return _with_clocks(_without_spectra(streams, request, contents), homes, contents)


def _bursts(
    array: Array, arrays: Sequence[Array], facts: Mapping[str, Any], request: Request
) -> FileStream | None:
    values = np.squeeze(array.values)
    if values.ndim != 2 or values.dtype.kind not in "fiu":
        return None
    beside = [Column(a.name, np.squeeze(a.values), a.unit) for a in arrays if a.group == array.group]
    return stream_of_bursts(Column(array.name, values, array.unit), beside, stated_rate(facts), request)


def _inherited(facts: Facts, group: str) -> dict[str, Any]:
    parts = group.split("/")
    return {
        k: v for depth in range(len(parts) + 1) for k, v in facts.get("/".join(parts[:depth]), {}).items()
    }


def _lists(facts: Mapping[str, Any], keys: re.Pattern[str]) -> dict[str, list[str]]:
    """The lists of texts under such keys, the nearest first."""
    found = {key: value for key, value in reversed(list(facts.items())) if keys.fullmatch(key.lower())}
    lists = {key: value.split(",") if isinstance(value, str) else value for key, value in found.items()}
    return {
        key: [str(text).strip() for text in texts] for key, texts in lists.items() if isinstance(texts, list)
    }


def _listed(facts: Mapping[str, Any], keys: re.Pattern[str], count: int) -> list[str] | None:
    return next((texts for texts in _lists(facts, keys).values() if len(texts) == count), None)


def described(array: Array) -> dict[str, Any]:
    """The attributes that a channel keeps."""
    return {key: array.facts[key] for key in (Attr.LONG_NAME, Attr.STANDARD_NAME) if key in array.facts}


def _columns(array: Array, facts: Mapping[str, Any], request: Request, contents: Contents) -> list[Column]:
    values = np.squeeze(array.values)
    if values.dtype.kind in "OU" and values.ndim == 1 and values.size and is_stamp(str(values[0])):
        values = parse_stamps(list(map(str, values)), request.date_order, f"{request.path}, {array.name}")
    if values.dtype.kind not in "fiubMm" or values.ndim not in (1, 2) or values.size < 2:
        contents.left_out += [array.name] if values.ndim else []
        return []
    unit = array.unit or next(
        (facts[k] for k in (f"{array.name}_units", f"{array.name}_unit") if k in facts), None
    )
    if values.ndim == 1:
        name, typed = split_heading(array.name) if array.unit is None else (array.name, None)
        return [Column(name, values, str(unit or typed or "") or None, described(array))]
    rows = values if values.shape[0] < values.shape[1] and not array.facts.get("time_first") else values.T
    check_size(request.path, len(rows), 0)
    stem = UNNAMED if array.name.lower() in ("data", "values") else f"{array.name}_"
    headings = _listed(facts, _NAME_LISTS, len(rows)) or [f"{stem}{n + 1}" for n in range(len(rows))]
    contents.notices += _unmatched_names(array, facts, len(rows))
    units = _listed(facts, _UNIT_LISTS, len(rows)) or [str(unit or "")] * len(rows)
    parts = [split_heading(heading) for heading in headings]
    return [
        Column(name or f"{stem}{n + 1}", np.ascontiguousarray(rows[n]), typed or units[n] or None)
        for n, (name, typed) in enumerate(parts)
    ]


def _unmatched_names(array: Array, facts: Mapping[str, Any], count: int) -> list[Notice]:
    lists = {key: texts for key, texts in _lists(facts, _NAME_LISTS).items() if len(texts) > 1}
    if not lists or _listed(facts, _NAME_LISTS, count):
        return []
    key, texts = next(iter(lists.items()))
    message = (
        f"'{key}' lists {len(texts)} names, but '{array.name}' has {count} columns, so they are numbered. "
        "Name them with --names."
    )
    return [Notice(WarningCode.HEADER_NOT_MATCHED, message)]


def _is_spectrum(stream: FileStream) -> bool:
    return stream.seconds is None and any(
        _FREQUENCIES.fullmatch(column.name)
        and column.values.dtype.kind in "fiu"
        and np.all(np.diff(column.values) > 0)
        for column in stream.columns
    )


def _without_spectra(streams: list[FileStream], request: Request, contents: Contents) -> list[FileStream]:
    """A workspace may hold results beside its record. Arrays along a frequency are no channels."""
    spectra = [stream for stream in streams if _is_spectrum(stream)]
    others = [stream for stream in streams if not any(stream is one for one in spectra)]
    longest = max((stream.samples for stream in (*others, *contents.streams)), default=0)
    # With nothing else of its size, the record itself must be among the arrays of this length.
    kept = [stream for stream in spectra if stream.samples > _MOST_PADDING * longest]
    names = [c.name for stream in spectra for c in stream.columns if not any(stream is one for one in kept)]
    contents.left_out += names
    for stream in kept:
        listed = ", ".join(column.name for column in stream.columns[:10])
        if not (stream.rate or request.rate):
            raise InputError(
                f"{request.path}: {listed} are given against frequency, and the file has no time. Name a "
                "file with a record in it, or give --rate if these are time series."
            )
        message = (
            f"{listed} are read as a record, but one of them is a rising frequency. Check that they are not "
            "a spectrum."
        )
        contents.notices.append(Notice(WarningCode.RATE_ASSUMED, message))
    return [*others, *kept]


def _lender(stream: FileStream, lenders: Sequence[FileStream], homes: Mapping[int, str]) -> FileStream | None:
    """Of the clocks of this length, that of the nearest group above. Any will do if all are the same."""
    clocks = [one for one in lenders if one.seconds is not None and one.seconds.size == stream.samples]
    above = [one for one in clocks if f"{homes[id(stream)]}/".startswith(f"{homes[id(one)]}/".lstrip("/"))]
    if above and len(clocks) > 1:
        nearest = max(len(homes[id(one)]) for one in above)
        clocks = [one for one in above if len(homes[id(one)]) == nearest]
    times = [one.seconds for one in clocks if one.seconds is not None]
    return clocks[0] if times and all(np.array_equal(one, times[0]) for one in times[1:]) else None


def _with_clocks(streams: list[FileStream], homes: Mapping[int, str], contents: Contents) -> list[FileStream]:
    """Lend a clock to arrays of its length. Leave out short arrays without one: they are settings."""
    lenders = [stream for stream in streams if stream.seconds is not None]
    longest = max((stream.samples for stream in (*streams, *contents.streams)), default=0)
    shortest = max(longest / _SETTINGS_RATIO, min(longest, _SHORTEST_RECORD))
    is_timed = any(stream.columns for stream in (*lenders, *contents.streams))
    kept = []
    for stream in streams:
        lender = _lender(stream, lenders, homes) if stream.seconds is None else None
        if lender and not (stream.rate and lender.columns):
            stream = replace(stream, seconds=lender.seconds, start=lender.start, rate=None)
            is_timed = True
        kept.append(stream)
    spare = [s for s in kept if s.seconds is None and (s.samples < shortest or (is_timed and not s.rate))]
    names = [column.name for stream in spare for column in stream.columns]
    contents.left_out += names
    if any(stream.samples >= shortest for stream in spare):
        message = (
            f"No clock is known for {', '.join(names[:20])}, so they are left out. Export them on their own."
        )
        contents.notices.append(Notice(WarningCode.NO_CLOCK, message))
    kept = [stream for stream in kept if not any(stream is other for other in spare)]
    contents.notices += _rates_lent(kept)
    return kept


def _rates_lent(streams: Sequence[FileStream]) -> list[Notice]:
    """One rate beside arrays of very different lengths may not hold for them all."""
    counted = [stream for stream in streams if stream.seconds is None and stream.rate]
    names = [
        column.name
        for stream in counted
        for column in stream.columns
        if any(
            (one.name, one.rate) == (stream.name, stream.rate) and stream.samples < _SAME_RECORD * one.samples
            for one in counted
        )
    ]
    message = (
        f"{', '.join(names[:20])} are shorter than the arrays beside them, and are read at the same rate. "
        "Check that they belong to the record."
    )
    return [Notice(WarningCode.RATE_ASSUMED, message)] if names else []
