"""The lines of a campaign file that would correct a set-up error. Nothing here applies one."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import tomlkit

from ...core.names import matches
from ...core.results import result_channels
from ..comparison.measured import Group
from ..config.campaign_file import ChannelTable, PredictionTable
from ..config.run_list import layered_channels
from ..kinds.responses import ACCELEROMETERS
from ..study import Study


@dataclass(frozen=True)
class Edit:
    """A key to set. `table` is "" for the top of the file; `entry` is the id or name of an array's entry."""

    table: str
    entry: str | None
    key: tuple[str, ...]
    value: Any


def as_toml(edits: list[Edit]) -> str:
    """The edits as they would stand in the file."""
    lines: list[str] = []
    place = None
    for edit in edits:
        key = edit.key
        if edit.table == "channels":
            header, key = f"[channels.{tomlkit.key(key[0]).as_string()}]", key[1:]
        elif edit.entry is not None:
            name_key = "id" if edit.table == "runs" else "name"
            header = f"[[{edit.table}]]\n{name_key} = {tomlkit.item(edit.entry).as_string()}"
        else:
            header = f"[{edit.table}]" if edit.table else ""
        lines += [header] if header and header != place else []
        place = header
        lines.append(f"{tomlkit.key(key).as_string()} = {tomlkit.item(edit.value).as_string()}")
    return "\n".join(lines)


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")


@dataclass(frozen=True)
class Remedies:
    """Turns the likely causes of one group and prediction into edits. One with no key gives none."""

    study: Study
    group: Group
    prediction: PredictionTable | None
    damping_ratios: Mapping[str, float]

    def edits(self, cause: Mapping[str, Any]) -> list[Edit]:
        """A cause's values are at the report's scale, and the file's at the model's."""
        kind, value, scale = cause["kind"], cause["value"], self.study.conditions.scale
        if kind == "scale":
            return [Edit("", None, ("scale",), _rounded((scale or 1) * value))]
        if kind == "heading":
            return self._turned(cause)
        if kind in ("sign", "unit", "gain", "delay", "gauge_position", "point"):
            return list(self._of_sensors(cause)) if self.group.runs else self._of_published(cause)
        return [] if self.prediction is None else self._of_prediction(cause, self.prediction)

    def _of_prediction(self, cause: Mapping[str, Any], table: PredictionTable) -> list[Edit]:
        kind, value = cause["kind"], cause["value"]
        key: tuple[str, ...]
        if kind == "lead_for_lag":
            key, value = ("phase",), "lead" if table.phase == "lag" else "lag"
        elif kind == "frequency_unit":
            key, value = ("frequency_factor",), float(f"{table.frequency_factor * value:.6g}")
        elif kind == "amplitude_for_height" and (value > 1) == (table.per == "amplitude"):
            key, value = ("per",), "height" if value > 1 else "amplitude"
        elif kind == "amplitude_for_height":  # so it is the gauges that read half, or twice, the wave
            return list(
                self._of_sensors_in(None, {**cause, "kind": "gain", "channels": (), "value": 1 / value})
            )
        elif kind == "damping" and table.model is not None and self.damping_ratios[cause["dof"]] + value >= 0:
            key, value = (
                ("parameters", f"damping.{cause['dof']}.ratio"),
                _rounded(self.damping_ratios[cause["dof"]] + value),
            )
        else:
            return []
        return [Edit("predictions", table.name, key, value)]

    def _turned(self, cause: Mapping[str, Any]) -> list[Edit]:
        heading = f"{round(math.degrees((self.group.heading or 0) + math.pi), 2) % 360:g} deg"
        if not self.group.runs:
            return [Edit("measurements", self.group.measurement, ("heading",), heading)]
        runs = [cause["run"]] if cause["run"] else list(self.group.runs)
        stated = any(
            "heading" in entry.model_fields_set or entry.log for entry in self.study.campaign.tables.runs
        )
        if self._is_everywhere(cause) and not stated:
            return [Edit("defaults", None, ("heading",), heading)]
        return [Edit("runs", run, ("heading",), heading) for run in runs]

    def _of_published(self, cause: Mapping[str, Any]) -> list[Edit]:
        table = next(
            one for one in self.study.campaign.tables.measurements if one.name == self.group.measurement
        )
        if cause["kind"] not in ("sign", "unit", "gain"):
            return []
        return [
            Edit(
                "measurements",
                table.name,
                ("gains", name),
                _rounded(table.gains.get(name, 1) * cause["value"]),
            )
            for name in cause["channels"]
        ]

    def _sensors(self, cause: Mapping[str, Any]) -> list[str]:
        """The record's channels behind a cause; the gauges, if it is in the wave."""
        facts = [outcome.facts for run, outcome in self.group.runs.items() if cause["run"] in (None, run)]
        if not cause["channels"] and cause["kind"] != "point":
            return list(dict.fromkeys(name for one in facts for name in one["gauges"]))
        sources = {name: channels for one in facts for name, channels in one["sources"].items()}
        named = set(cause["channels"] or sources)
        derived = {name for name in sources if name.endswith(f"({ACCELEROMETERS})")}
        if named & derived and not derived <= named:
            return []  # several accelerometers make each motion, and no one key of theirs changes just one
        return list(dict.fromkeys(channel for name in sources if name in named for channel in sources[name]))

    def _is_everywhere(self, cause: Mapping[str, Any]) -> bool:
        """Whether every group that could show the cause does. If not, a key for all runs would spoil some."""
        showing = {
            index
            for (_, index), outcome in self.study.explanations.items()
            for one in outcome.facts.get("causes", ())
            for other in (one, *one["alternatives"])
            if all(other[key] == cause[key] for key in ("kind", "channels", "run"))
        }
        could = {
            index
            for index, group in enumerate(self.study.groups)
            if group.runs and set(cause["channels"]) <= set(result_channels(group.rao))
        }
        return cause["run"] is None and could <= showing

    def _of_sensors(self, cause: Mapping[str, Any]) -> Iterator[Edit]:
        runs = (
            [None]
            if self._is_everywhere(cause)
            else [cause["run"]]
            if cause["run"]
            else list(self.group.runs)
        )
        for run in runs:
            yield from self._of_sensors_in(run, cause)

    def _of_sensors_in(self, run: str | None, cause: Mapping[str, Any]) -> Iterator[Edit]:
        campaign = self.study.campaign
        tables = layered_channels(campaign.channels, campaign.run(run).channels if run else {})
        for name in self._sensors({**cause, "run": run}):
            spelt = next(iter(matches(name, tables)), name)
            sensor = next(
                o.facts["sensors"][name] for o in self.group.runs.values() if name in o.facts["sensors"]
            )
            if change := self._change(cause, tables.get(spelt, ChannelTable()), sensor):
                key, value = change
                yield (
                    Edit("runs", run, ("channels", spelt, key), value)
                    if run
                    else Edit("channels", None, (spelt, key), value)
                )

    def _change(
        self, cause: Mapping[str, Any], table: ChannelTable, sensor: Mapping[str, Any]
    ) -> tuple[str, Any] | None:
        conditions, kind, value = self.study.conditions, cause["kind"], cause["value"]
        metres, seconds = (conditions.factor(unit, conditions.size, "model") for unit in ("m", "s"))
        of_wave = not cause["channels"]
        if kind == "delay":
            return "delay", f"{table.delay + (-value if of_wave else value) * seconds:.4g} s"
        if kind == "gauge_position":
            return "down_wave", f"{(sensor['down_wave'] or 0) + value * metres:.4g} m"
        if kind != "point":
            return "gain", _rounded(table.gain / value if of_wave else table.gain * value)
        if sensor["role"] in ("roll", "pitch", "yaw", "other") or sensor["role"].startswith(
            ("force", "rate")
        ):
            return None
        was = sensor["position"] or conditions.body.cog or (0, 0, 0)
        return "position", [_rounded(x + dx * metres) for x, dx in zip(was, value, strict=True)]
