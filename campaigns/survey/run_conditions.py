"""What the signals show of a run's conditions, so that unlike runs are not averaged."""

import math
import re
from collections.abc import Sequence

import numpy as np

from ...core.conventions import Attr
from ...core.display_units import plain_text
from ...core.names import fold
from .proposal import Proposal, ProposedRun, Setting
from .run_kinds import LEAST_SPEEDS, height_of, is_flowing, is_towed
from .signals import ChannelLook

OBLIQUE = "oblique waves"
# Along and across the body, the better evidence first: roll can grow by itself in head seas.
_PAIRS = (("surge", "sway"), ("force_x", "force_y"), ("acceleration_x", "acceleration_y"), ("pitch", "roll"))
_MINOR = 0.2  # of the other motion of a pair, as at 11 degrees; less is misalignment and cross-talk
_MINOR_IN_ONE_RUN = 0.5
_IN_A_NAME = re.compile(r"(?<![a-z])(?:hdg|heading|head|dir)_?(\d{1,3})(?![\d.])|(?<![\d.])(\d{1,3})_?deg")
_SAME_SPEED = 1.1  # ratio; fans and pumps hold a setting more closely
_SAME_TOW = 1.02  # the same, for a carriage
_BASIN_PERIOD, _BASIN_HEIGHT = 4.5, 1.0  # s and m; no basin's wavemaker passes both in most of its runs


def find_conditions(proposal: Proposal) -> None:
    """Add to each run what its record states, and what its signals show, unless a log has given it."""
    for run in proposal.runs:
        _add(run, _stated(run) if run.kind else {})
    open_runs = [
        run for run in proposal.runs if run.wave and run.body != "absent" and "heading" not in run.keys
    ]
    guesses = {run: _heading(run, proposal, _MINOR) for run in open_runs}
    oblique = [run for run, keys in guesses.items() if "configuration" in keys]
    if len(oblique) == 1 and len(open_runs) > 3:
        # One run among many is more likely to have met a cross wave than to have had the model turned.
        run = oblique[0]
        guesses[run] = _heading(run, proposal, _MINOR_IN_ONE_RUN)
        if "configuration" not in guesses[run]:
            run.doubt = "the body responds both along and across, so its heading may differ from the others'"
    for run, keys in guesses.items():
        if "configuration" in keys and (stated := run.keys.pop("configuration", None)):
            keys["configuration"] = Setting(f"{stated.value}, {OBLIQUE}", keys["configuration"].why)
        _add(run, keys)
    for key in LEAST_SPEEDS:
        _speeds(proposal, key)
    _full_scale(proposal)


def _add(run: ProposedRun, keys: dict[str, Setting]) -> None:
    run.keys |= {key: one for key, one in keys.items() if key not in run.keys}


def _stated(run: ProposedRun) -> dict[str, Setting]:
    attrs, keys = run.record.attrs, {}
    if Attr.HEADING in attrs and run.body != "absent":
        keys["heading"] = f"{round(math.degrees(attrs[Attr.HEADING]), 2):g} deg"
    if attrs.get(Attr.CONFIGURATION):
        keys["configuration"] = str(attrs[Attr.CONFIGURATION])
    return {key: Setting(value, "from the record") for key, value in keys.items()}


def _heading(run: ProposedRun, proposal: Proposal, minor: float) -> dict[str, Setting]:
    if named := _IN_A_NAME.search(fold(run.record.files[0].stem)):
        return {"heading": Setting(f"{int(named[1] or named[2])} deg", "guess from the file's name")}
    if "speed" in run.keys or is_towed(run.record, proposal):
        return {"heading": Setting("180 deg", "guess: a towed model most often meets head seas")}
    assert run.wave is not None
    pairs = [[proposal.signals(run.record, role)[:1] for role in pair] for pair in _PAIRS]
    whole = [pair for pair in pairs if all(pair) and pair[0][0].unit == pair[1][0].unit]
    for along, across in whole or pairs:
        lengthwise, sideways = (_response(one, run.wave.frequency) for one in (along, across))
        if sideways > minor * lengthwise:
            if lengthwise < minor * sideways:
                why = f"guess: {across[0].name} follows the waves, and little along the body does"
                return {"heading": Setting("90 deg", why)}
            why = f"guess: {along[0].name} and {across[0].name} both follow the waves"
            return {"configuration": Setting(OBLIQUE, why)}
        if lengthwise:
            break
    return {}


def _response(signals: Sequence[ChannelLook], frequency: float) -> float:
    return sum(one.amplitude_at(frequency) for one in signals if one.peaks_at(frequency))


def _speeds(proposal: Proposal, key: str) -> None:
    """Runs at one setting get one value, although each measured its own."""
    measured, ratio = [], _SAME_TOW if key == "speed" else _SAME_SPEED
    # A calm tow needs its speed only to be found by the runs in waves.
    pairs_up = any(run.wave and is_towed(run.record, proposal) for run in proposal.runs)
    for run in proposal.runs:
        signals = [one for one in proposal.signals(run.record, key) if is_flowing(one, key)]
        main = max(signals, key=lambda one: abs(one.level), default=None)
        is_calm_run = pairs_up and run.kind == "towing" and main is not None and main.level > 0
        is_wanted = run.kind and key not in run.keys and (key != "speed" or run.wave or is_calm_run)
        if is_wanted and main:
            measured.append((abs(main.level), main.name, run))
    measured.sort(key=lambda one: one[0])
    while measured:
        alike = [one for one in measured if one[0] < ratio * measured[0][0]]
        speed = plain_text(float(np.median([one[0] for one in alike])), trim=True)
        for _, name, run in alike:
            run.keys[key] = Setting(f"{speed} m/s", f"guess from {name}")
        measured = measured[len(alike) :]


def _full_scale(proposal: Proposal) -> None:
    """A lab that scales its records scales them all, the decays and zeros too."""
    waves = [
        run.wave.frequency < 1 / _BASIN_PERIOD and height_of(run.wave, run.record) > _BASIN_HEIGHT
        for run in proposal.runs
        if run.wave and run.wave.unit == "m" and run.record.timed
    ]
    if waves and np.mean(waves) >= 0.5:
        for run in (run for run in proposal.runs if Attr.SIZE not in run.record.attrs):
            run.keys["size"] = Setting("full", "guess: the waves are too long and high for a basin")
