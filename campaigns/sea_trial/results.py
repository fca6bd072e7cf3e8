"""Gathering windows, as they arrive, into the dataset of a trial. docs/formats.md lists its variables."""

import json
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
import xarray as xr

from ...analysis.waves.directions import DIRECTION_CONVENTION, circular_mean
from ...core.arrays import Complexes, Floats
from ...core.conventions import Attr
from ...core.errors import NoResultError
from ...core.notices import Notice, WarningCode, counted, with_warnings
from ...core.omissions import Omission, with_omissions
from ...core.provenance import with_history
from ...core.results import PHASE_CONVENTION, channel_coordinates, frequency_coordinates
from ..engine.outcome import Outcome
from .batch import failed_window
from .conditions import SailingCondition
from .left_out import FAILED, Span, joined, of_plan, spans_text
from .plan import TrialPlan, TrialWindow
from .response import SUMS, pooled
from .settings import MOTIONS
from .streams import UNIT_CHANGES

_SAME = {Attr.CHANNEL_UNITS: "{unit}"}
_PER_WAVE = {Attr.CHANNEL_UNITS: "({unit})/m"}
STATISTICS = {
    "coverage": ("fraction of the window that was used", {Attr.UNITS: "1"}),
    "explained": ("fraction of the channel's variance that Hm0 holds", {Attr.UNITS: "1"}),
    "hm0": ("significant double amplitude, 4 sqrt(m0)", _SAME),
    "hm0_low": ("lower end of Hm0's 95 % interval", _SAME),
    "hm0_high": ("upper end of Hm0's 95 % interval", _SAME),
    "tp": ("peak period", {Attr.UNITS: "s"}),
    "tm02": ("mean period, sqrt(m0 / m2)", {Attr.UNITS: "s"}),
    "te": ("energy period", {Attr.UNITS: "s"}),
    "h13": ("mean height of the highest third of the waves", _SAME),
    "h110": ("mean height of the highest tenth of the waves", _SAME),
    "hmax": ("height of the highest wave", _SAME),
    "tz": ("mean period between up-crossings", {Attr.UNITS: "s"}),
    "waves": ("number of whole waves", {Attr.UNITS: "1"}),
}
VALUES = {
    "cutoff": ("frequency above which acceleration is integrated", "Hz"),
    "direction": (f"mean direction: {DIRECTION_CONVENTION}", "rad"),
    "spread": ("directional spread", "rad"),
    "peak_direction": (f"direction at the peak: {DIRECTION_CONVENTION}", "rad"),
    "peak_spread": ("directional spread at the peak", "rad"),
    "heading": ("where the waves travel to, from the bow towards port", "rad"),
    "bow": ("mean compass bearing of the bow", "rad"),
    "speed": ("mean speed", "m/s"),
    "latitude": ("mean latitude", "degrees_north"),
    "longitude": ("mean longitude", "degrees_east"),
}
_RAO = {
    "rao_amplitude": ("response per unit wave amplitude", _PER_WAVE),
    "rao_low": ("lower end of the amplitude's 95 % interval", _PER_WAVE),
    "rao_high": ("upper end of the amplitude's 95 % interval", _PER_WAVE),
    "rao_phase": ("phase lead on the wave at the body", {Attr.UNITS: "rad"}),
    "rao_coherence": ("squared coherence with the wave", {Attr.UNITS: "1"}),
}
_UNIT_DIFFERS = f"is left out, since {UNIT_CHANGES}. State it with --unit."
_LAST_SAMPLE = 1.5  # time steps before a window's end, with room for rounding
_EACH_IS_LISTED = (WarningCode.FILE_LEFT_OUT, WarningCode.FILE_DAMAGED)


@dataclass
class _Series:
    """One channel through the trial."""

    described: dict[str, Any]
    statistics: Floats
    density: Floats


@dataclass
class _Group:
    condition: SailingCondition
    places: list[int] = field(default_factory=list)
    sums: dict[str, Complexes] = field(default_factory=dict)


def on_trial_clock(notice: Notice, start: float, end: float) -> Notice:
    """A warning of the window that runs from `start` to `end`, whose own times count from the first."""
    if notice.start is None:
        return replace(notice, start=max(start, 0.0), end=end)
    last = notice.start if notice.end is None else notice.end
    return replace(notice, start=start + notice.start, end=start + last)


def with_window_warnings(trial: xr.Dataset, by_window: Sequence[Sequence[Notice]]) -> xr.Dataset:
    """The trial with these further warnings: beside each window, and joined in its own list."""
    told = [[*window_warnings(trial, row), *more] for row, more in enumerate(by_window)]
    flags = [" ".join(sorted({one.code for one in own})) for own in told]
    texts = [json.dumps([asdict(one) for one in own], default=float) for own in told]
    trial = trial.assign(
        flags=("window", _texts(flags), {Attr.LONG_NAME: "codes of the warnings"}),
        window_warnings=("window", _texts(texts), {Attr.LONG_NAME: "the warnings, as JSON"}),
    )
    return with_warnings(trial, _tallied(by_window))


def window_warnings(trial: xr.Dataset, row: int) -> list[Notice]:
    """One window's warnings, on the trial's clock."""
    text = trial.variables["window_warnings"].values[row] if "window_warnings" in trial.variables else "[]"
    return [Notice(**fields) for fields in json.loads(text)]


def _tallied(by_window: Sequence[Sequence[Notice]]) -> Iterator[Notice]:
    """Warnings of one code and channel as one, so that months of windows give a list that can be read."""
    alike: dict[tuple[str, str | None, str], list[tuple[int, Notice]]] = defaultdict(list)
    for row, notices in enumerate(by_window):
        for one in notices:
            alike[one.code, one.channel, one.message if one.code in _EACH_IS_LISTED else ""].append(
                (row, one)
            )
    for own in alike.values():
        first, count = own[0][1], len({row for row, _ in own})
        spans = sorted({(one.start or 0.0, one.end or 0.0) for _, one in own})
        if len(spans) > 1:
            where = (f"in {count} windows, " if count > 1 else "") + f"at {spans_text(spans)}"
            first = replace(first, message=f"{where}. The first: {first.message}")
        yield replace(first, start=spans[0][0], end=max(end for _, end in spans))


class Gatherer:
    """Keeps a few numbers and a coarse spectrum of each window, and running sums for the RAOs."""

    def __init__(self, plan: TrialPlan, edges: Floats) -> None:
        self._plan, self._count = plan, 0
        self._frequency = np.sqrt(edges[:-1] * edges[1:])
        self._series: dict[str, _Series] = {}
        self._values: dict[str, Floats] = defaultdict(self._blank)
        self._attitudes: list[str] = []
        self._notices: list[list[Notice]] = []
        self._omissions: list[Omission] = []
        self._sea: Floats | None = None
        self._sea_name = ""
        self._groups: list[_Group] = []
        self._leg = 0

    def _blank(self, *shape: int, dtype: type = np.float64) -> Floats:
        return np.full((len(self._plan.windows), *shape), np.nan, dtype)

    def add(self, windows: Sequence[TrialWindow], outcome: Outcome) -> None:
        """The next batch."""
        entries = outcome.facts.get("windows") or [failed_window(outcome.error or "")] * len(windows)
        for place, (window, entry) in enumerate(zip(windows, entries, strict=True)):
            notices = [Notice(**fields) for fields in entry["notices"]]
            notices += self._add_arrays(entry, outcome.results.get(str(place), xr.Dataset()))
            for key in VALUES.keys() & entry["values"].keys():
                self._values[key][self._count] = entry["values"][key]
            start, end = self._span(window)
            self._notices.append([on_trial_clock(notice, start, end) for notice in notices])
            self._omissions += _left_out(
                entry, notices, start, end, 1 / min(one.rate for one in window.files)
            )
            self._attitudes.append(entry["values"].get("attitude", ""))
            self._leg += any(notice.code == WarningCode.MANOEUVRE for notice in notices)
            self._count += 1

    def _span(self, window: TrialWindow) -> Span:
        return window.start - self._plan.origin, window.end - self._plan.origin

    def _add_arrays(self, entry: dict[str, Any], arrays: xr.Dataset) -> Iterator[Notice]:
        row, bands, differing = self._count, self._frequency.size, []
        for index, (name, channel) in enumerate(entry["channels"].items()):
            if name not in self._series:
                self._series[name] = _Series(
                    channel, self._blank(len(STATISTICS)), self._blank(bands, dtype=np.float32)
                )
            series = self._series[name]
            if channel["unit"] != series.described["unit"]:
                differing.append(name)
                yield Notice(WarningCode.UNIT_DIFFERS, _UNIT_DIFFERS, name)
                continue
            series.statistics[row] = [channel["statistics"].get(key, math.nan) for key in STATISTICS]
            series.density[row] = arrays["density"].values[index]
        if "sea" in arrays:
            self._sea = self._blank(bands, dtype=np.float32) if self._sea is None else self._sea
            self._sea[row] = arrays["sea"].values
            self._sea_name = self._sea_name or entry["sea"]
        if "sums" in arrays:
            condition = SailingCondition(**entry["group"] | {"leg": self._leg})
            if (
                group := next((one for one in self._groups if one.condition.admits(condition)), None)
            ) is None:
                self._groups.append(group := _Group(condition))
            group.places.append(row)
            for name, sums in zip(entry["responses"], arrays["sums"].values, strict=True):
                if name not in differing:
                    group.sums[name] = group.sums.get(name, 0) + sums

    def dataset(self) -> xr.Dataset:
        """The trial. It is an error if no window gave anything."""
        plan = self._plan
        failures = [[one for one in own if one.code == WarningCode.WINDOW_FAILED] for own in self._notices]
        if all(failures):
            cause = failures[0][0].message if failures else ""
            raise NoResultError(f"{plan.files[0].path}: no window of the trial gives a result. {cause}")
        order = {role: rank for rank, role in enumerate(MOTIONS)}
        names = sorted(self._series, key=lambda name: order.get(self._series[name].described["role"], 99))
        series = [self._series[name] for name in names]
        coordinates = channel_coordinates(names, (one.described["unit"] for one in series))
        coordinates["role"] = ("channel", _texts([one.described["role"] for one in series]))
        if any(places := [one.described["position"] for one in series]):
            positions = [place or [math.nan] * 3 for place in places]
            for axis, values in zip("xyz", zip(*positions, strict=True), strict=True):
                coordinates[f"position_{axis}"] = ("channel", np.array(values, float), {Attr.UNITS: "m"})
        coordinates["window"] = ("window", _texts([plan.label(one.start) for one in plan.windows]))
        trial = xr.Dataset(
            self._of_windows(series) | self._of_groups(names),
            coordinates | frequency_coordinates(self._frequency),
            self._attributes(),
        )
        trial = with_window_warnings(with_warnings(trial, plan.warnings), self._notices)
        windows = [self._span(window) for window in plan.windows]
        trial = with_omissions(trial, [*of_plan(plan), *joined(self._omissions, windows)])
        return with_history(trial, f"sea trial of {counted(len(plan.files), 'file')} analysed")

    def _attributes(self) -> dict[str, Any]:
        plan = self._plan
        others = f" and {len(plan.files) - 1} more" if len(plan.files) > 1 else ""
        attributes: dict[str, Any] = {Attr.KIND: "trial", Attr.SOURCE_FILE: f"{plan.files[0].path}{others}"}
        attributes |= {Attr.START_TIME: plan.label(plan.origin)} if plan.is_dated else {}
        attributes |= {Attr.SIMULATED: 1} if any(file.simulated for file in plan.files) else {}
        attributes |= {Attr.DIRECTION_CONVENTION: DIRECTION_CONVENTION} if "direction" in self._values else {}
        attributes |= {Attr.PHASE_CONVENTION: PHASE_CONVENTION} if self._groups else {}
        return attributes | ({Attr.SEA_CHANNEL: self._sea_name} if self._sea_name else {})

    def _of_windows(self, series: Sequence[_Series]) -> dict[str, Any]:
        variables: dict[str, Any] = {}
        for key in ("start", "end"):
            times = [getattr(window, key) - self._plan.origin for window in self._plan.windows]
            variables[key] = (
                "window",
                times,
                {Attr.LONG_NAME: f"the window's {key}, from start_time", Attr.UNITS: "s"},
            )
        for column, (key, (meaning, unit)) in enumerate(STATISTICS.items()):
            values = np.column_stack([one.statistics[:, column] for one in series])
            variables[key] = (("window", "channel"), values, {Attr.LONG_NAME: meaning, **unit})
        for key in (key for key in VALUES if key in self._values):
            variables[key] = (
                "window",
                self._values[key],
                {Attr.LONG_NAME: VALUES[key][0], Attr.UNITS: VALUES[key][1]},
            )
        if "cutoff" in self._values:
            variables["attitude"] = (
                "window",
                _texts(self._attitudes),
                {Attr.LONG_NAME: "how up was found"},
            )
        described = {
            Attr.LONG_NAME: "one-sided spectral density, as met",
            Attr.CHANNEL_UNITS: "({unit})^2/Hz",
        }
        density = np.stack([one.density for one in series], axis=1)
        variables["density"] = (("window", "channel", "frequency"), density, described)
        if self._sea is not None:
            described = {
                Attr.LONG_NAME: "spectrum of the waves, at their own frequency",
                Attr.UNITS: "m^2/Hz",
            }
            variables["sea_density"] = (("window", "frequency"), self._sea, described)
        return variables

    def _of_groups(self, names: Sequence[str]) -> dict[str, Any]:
        groups = sorted(self._groups, key=lambda one: (one.condition.sector, one.condition.speed or 0.0))
        if not groups:
            return {}
        nothing = np.zeros((len(SUMS), self._frequency.size), complex)
        sums = np.array([[group.sums.get(name, nothing) for name in names] for group in groups])
        variables: dict[str, Any] = {
            key: (("group", "channel", "frequency"), values, {Attr.LONG_NAME: _RAO[key][0], **_RAO[key][1]})
            for key, values in pooled(np.moveaxis(sums, 2, 0)).items()
        }
        heading, bow, speed = (self._values.get(key, self._blank()) for key in ("heading", "bow", "speed"))
        by_group = {
            "group_heading": ([circular_mean(heading[one.places])[0] for one in groups], *VALUES["heading"]),
            "group_bow": ([circular_mean(bow[one.places])[0] for one in groups], *VALUES["bow"]),
            "group_speed": ([np.nan_to_num(speed[one.places]).mean() for one in groups], *VALUES["speed"]),
            "group_windows": ([len(one.places) for one in groups], "number of windows pooled", "1"),
        }
        for key, (numbers, meaning, unit) in by_group.items():
            variables[key] = ("group", np.array(numbers), {Attr.LONG_NAME: meaning, Attr.UNITS: unit})
        places = np.full(len(self._plan.windows), -1, np.int32)
        for index, group in enumerate(groups):
            places[group.places] = index
        described = {Attr.LONG_NAME: "the group whose RAOs hold the window, or -1", Attr.UNITS: "1"}
        return variables | {"window_group": ("window", places, described)}


def _left_out(
    entry: dict[str, Any], notices: Sequence[Notice], start: float, end: float, step: float
) -> Iterator[Omission]:
    """What a window leaves out, on the trial's clock."""
    for one in (Omission(**fields) for fields in entry["left_out"]):
        if one.start is None or one.end is None:
            yield one
        else:  # the last sample stands for the time up to the window's end
            last = end if start + one.end > end - _LAST_SAMPLE * step else start + one.end
            yield replace(one, start=start + one.start, end=last)
    for notice in notices:
        if notice.code == WarningCode.WINDOW_FAILED:
            yield Omission(FAILED, None, start, end)
        elif notice.message == _UNIT_DIFFERS:
            yield Omission(UNIT_CHANGES, notice.channel, start, end)


def _texts(texts: Sequence[str]) -> Any:
    return np.array(texts, dtype=object)
