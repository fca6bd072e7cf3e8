"""Each run's kind, from its signals. A file's name only settles which of two coupled motions was released."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...core.conventions import DOFS, GRAVITY, LOADS
from ...core.display_units import plain_text
from ...core.names import fold
from ...core.tables.cells import words_of
from ..kinds.responses import INERTIAL_ROLES
from .proposal import Proposal, ProposedRun, RecordLook, Setting
from .role_names import CURRENT, PRESSURE, RAW_UNITS, WIND
from .signals import ChannelLook

MOTIONS = (*DOFS, *INERTIAL_ROLES)
_NOT_OF_THE_BODY = (
    "wave",
    "wavemaker",
    "relative_wave",
    "speed",
    "travel",
    "heading",
    WIND,
    CURRENT,
    PRESSURE,
)
# In SI: below these, a model in a tank is at rest for any purpose.
_AT_REST = {"m": 5e-4, "rad": 1e-3, "m/s^2": 0.02, "rad/s": 5e-3}
_SURELY_WAVES = 0.004  # m of amplitude; a tank that has settled moves by less
_LARGE = 0.1  # of the folder's largest swing in that unit: what is left of earlier waves stays below it
_SLIGHT = 0.005  # likewise: cross-talk between channels stays below it
_CLEAR_DECAY, _ROUGH_DECAY = 0.75, 0.55  # of the swings that fall; coupled motions beat, and so rise at times
_PURE_DECAY = 0.9  # likewise; no wave makes a body move so
_STEADY = 0.6  # of the swings, that are level with the highest
_FEWEST_STEADY = 8  # swings
_RAMP = 4  # swings; a wavemaker takes at least two periods to start
_FASTEST_WAVE = 5.0  # Hz; shorter waves are ripples, so a faster signal is vibration or hum
_PACKET = 8  # periods; a focused wave lasts no longer
_HELD = 0.02  # of the waves' height or slope; a fixed body's frame gives way by less
_CLOSE_RIVAL = 0.5  # of the released motion's score
_COUPLED = 0.05  # likewise; a motion that scores less was not released, whatever the file's name says
LEAST_SPEEDS = {WIND: 0.3, CURRENT: 0.02, "speed": 0.05}  # m/s; a sensor's offset stays below these
_LEVERS = 0.4, 20.0  # m: about half the breadth of a model, and of a platform
_MOST_HEAVE = 1.0  # m; a model heaves less


@dataclass(frozen=True)
class _Folder:
    """The proposal, with the largest swing that the folder has for each sort of channel.

    `lever` makes a rotation comparable with a translation.
    """

    proposal: Proposal
    largest: dict[str, float]
    lever: float

    def sort_of(self, one: ChannelLook) -> str:
        """Sway is small against surge, but a channel with no unit compares only with itself."""
        role = self.proposal.channels[fold(one.name)].role
        group = "motion" if role in MOTIONS else "load" if role in LOADS else role == "wave" and role
        return f"{group} in {one.unit}" if group and one.unit else fold(one.name)

    def size(self, one: ChannelLook) -> float:
        """Its swing as a fraction of the largest of its sort, and 0 if it is at rest."""
        is_moving = one.stands_out and one.swing > _AT_REST.get(one.unit or "", 0)
        return one.swing / self.largest[self.sort_of(one)] if is_moving else 0.0

    def unnamed(self, record: RecordLook) -> list[ChannelLook]:
        """The signals that may be anything."""
        roles = self.proposal.channels
        return [one for key, one in record.signals.items() if roles[key].role in (None, "other")]

    def of_the_body(self, record: RecordLook) -> list[ChannelLook]:
        """Its motions; without them, its loads and whatever else may be on it."""
        roles = self.proposal.channels
        others = [one for key, one in record.signals.items() if roles[key].role not in _NOT_OF_THE_BODY]
        return self.proposal.signals(record, *MOTIONS) or others


def find_kinds(proposal: Proposal, records: Sequence[RecordLook]) -> list[ProposedRun]:
    """A run for each record."""
    heaves = [one.swing for record in records for one in proposal.signals(record, "heave") if one.unit == "m"]
    folder = _Folder(proposal, {}, _LEVERS[max(heaves, default=0) > _MOST_HEAVE])
    for one in (one for record in records for one in record.signals.values()):
        folder.largest[folder.sort_of(one)] = max(one.swing, folder.largest.get(folder.sort_of(one), 0))
    runs = [_run(record, folder) for record in records]
    _name_the_motions([run for run in runs if run.kind == "decay"], folder)
    return runs


def _run(record: RecordLook, folder: _Folder) -> ProposedRun:
    proposal = folder.proposal
    gauges = proposal.signals(record, "wave") or proposal.signals(record, "wavemaker")
    wave = _typical([one for one in gauges if _shows_waves(one, folder)])
    onsets = [one.onset for one in proposal.signals(record, "wave", "wavemaker") if _shows_waves(one, folder)]
    moving = [one for one in folder.of_the_body(record) if folder.size(one) > _SLIGHT]
    main = _strongest(moving, folder)
    if main and _is_decay(main, wave, min(onsets, default=0), folder):
        doubt = "" if main.swings.falling >= _CLEAR_DECAY else f"{main.name} does not fall steadily"
        return ProposedRun(record, "decay", "", doubt=doubt)
    if main and _is_driven(record, moving, wave, min(onsets, default=0), folder):
        return ProposedRun(record, None, f"{main.name} alone oscillates steadily, against a load")
    if wave:
        return _in_waves(record, wave, folder)
    if is_towed(record, proposal):
        return ProposedRun(record, "towing", "the carriage moves, and the water is calm")
    loads = proposal.signals(record, *LOADS) if not main else []
    main = main or _strongest([one for one in loads if folder.size(one)], folder)
    if not gauges and (shown := _waves_without_gauge(record, moving, folder)):
        return shown
    if main is None or folder.size(main) < _LARGE:
        is_restless = main and folder.size(main) > _LARGE / 3
        doubt = f"{main.name} is not quite still" if main and is_restless else ""
        return ProposedRun(record, "zero", "nothing moves", doubt=doubt)
    if any(is_flowing(one, key) for key in (WIND, CURRENT) for one in proposal.signals(record, key)):
        return ProposedRun(
            record, "zero", "wind or current, but no waves; it gives levels, and zeroes no run"
        )
    how = "oscillates steadily" if _is_steady(main) else "moves, but does not decay,"
    return ProposedRun(record, None, f"{main.name} {how} in calm water")


def _waves_without_gauge(
    record: RecordLook, signals: Sequence[ChannelLook], folder: _Folder
) -> ProposedRun | None:
    """A moored body drifts slowly in any waves, so the motion that swings most often speaks for them."""
    swinging = [
        one
        for one in signals
        if one.frequency < _FASTEST_WAVE and one.swings.count >= _FEWEST_STEADY
        if folder.size(one) > _SLIGHT and one.swing > 3 * _AT_REST.get(one.unit or "", 0)
    ]
    largest = max(map(folder.size, swinging), default=0)
    large = [one for one in swinging if folder.size(one) >= _LARGE * largest]
    wave = max(large, key=lambda one: one.swings.count, default=None)
    if wave is None or (largest < _LARGE and wave.unit not in _AT_REST):
        return None
    # In a sea, a lightly damped body swings at one period too, but not at one height.
    is_regular = any(one.pattern == "regular" and one.swings.level > _STEADY / 2 for one in large)
    kind = "regular" if is_regular else "irregular"
    doubt = f"there is no gauge, and {wave.name} moves little" if largest < _LARGE / 3 else ""
    why = f"no gauge, but {wave.name} is {kind}"
    return ProposedRun(record, kind, why, wave=replace(wave, pattern=kind, unit=None), doubt=doubt)


def is_towed(record: RecordLook, proposal: Proposal) -> bool:
    """Whether the carriage runs."""
    return any(is_flowing(one, "speed") for one in proposal.signals(record, "speed"))


def is_flowing(one: ChannelLook, role: str) -> bool:
    """Whether a wind, a current or a carriage runs. Waves alone shift a current meter's level a little."""
    return one.unit == "m/s" and abs(one.level) > max(LEAST_SPEEDS[role], one.deviation / 3)


def _shows_waves(gauge: ChannelLook, folder: _Folder) -> bool:
    size = folder.size(gauge)
    starts_from_calm = gauge.onset * gauge.frequency > 2
    is_high = gauge.swing > _SURELY_WAVES if gauge.unit == "m" else size > _LARGE / 3
    return bool(size and gauge.frequency < _FASTEST_WAVE) and (
        is_high or (starts_from_calm and size > _SLIGHT)
    )


def _typical(gauges: Sequence[ChannelLook]) -> ChannelLook | None:
    """The gauge of middle height among those that agree on the pattern, so that a faulty one is outvoted."""
    patterns = [one.pattern for one in gauges]
    alike = [one for one in gauges if one.pattern == max(patterns, key=patterns.count)]
    return sorted(alike, key=lambda one: one.deviation)[len(alike) // 2] if alike else None


def _reach(one: ChannelLook, folder: _Folder) -> float:
    """About how far it moves a point of the body."""
    if one.unit != "rad":
        # Raw signals compare as they are. Loads and accelerations count only where nothing else moves.
        return one.swing if one.unit in ("m", *RAW_UNITS) else folder.size(one) * 1e-6
    return one.swing * folder.lever


def _strongest(moving: Sequence[ChannelLook], folder: _Folder) -> ChannelLook | None:
    """Of the motions that swing to and fro, if any do: a soft mooring lets a body drift off in any decay."""
    top = max(moving, key=lambda one: _reach(one, folder), default=None)
    falling = [one for one in moving if one.swings.falling >= _PURE_DECAY and one.swings.count > 4]
    if top and top.swings.count < 3 and falling:
        return max(falling, key=lambda one: _reach(one, folder))
    return top


def _is_steady(one: ChannelLook) -> bool:
    return one.swings.count >= _FEWEST_STEADY and one.swings.level > _STEADY


def _is_decay(main: ChannelLook, wave: ChannelLook | None, first_waves: float, folder: _Folder) -> bool:
    falling = main.swings.falling
    if wave is None:
        # Without a gauge a sea must be told from a decay by its swings alone.
        least = _ROUGH_DECAY if main.swings.count < 40 else _CLEAR_DECAY - 0.1
        is_large = folder.size(main) > _LARGE or (
            falling >= _CLEAR_DECAY
            and main.swings.count >= (3 if folder.size(main) > _LARGE / 3 else _FEWEST_STEADY)
        )
        return falling >= least and is_large and not (_is_steady(main) and falling < _PURE_DECAY)
    # Waves that the body radiates come after its motion, and those left in the tank go on all the while.
    is_released = main.swings.build_up < _RAMP or folder.size(wave) < _CLOSE_RIVAL * folder.size(main)
    # A gauge on the body dies away with it, swing for swing.
    is_on_body = wave.swings.falling >= _PURE_DECAY and abs(wave.swings.count - main.swings.count) <= 2
    is_radiated = is_released and (first_waves > main.onset or (is_on_body and not wave.swings.build_up))
    is_left_over = folder.size(wave) < folder.size(main) and wave.lasting * wave.frequency > _PACKET
    return (falling >= _CLEAR_DECAY and is_radiated) or (
        falling >= _PURE_DECAY and is_left_over and wave.onset * wave.frequency < 2
    )


def _is_driven(
    record: RecordLook,
    moving: Sequence[ChannelLook],
    wave: ChannelLook | None,
    first_waves: float,
    folder: _Folder,
) -> bool:
    """A forced oscillation: a rig drives one motion, a balance feels it, and any waves come from the body."""
    motions = [one for one in folder.proposal.signals(record, *DOFS) if one in moving]
    if len(motions) != 1 or motions[0].pattern != "regular" or not _is_steady(motion := motions[0]):
        return False
    is_loaded = any(one.peaks_at(motion.frequency) for one in folder.proposal.signals(record, *LOADS))
    if wave is None:
        return is_loaded
    is_low = wave.unit == "m" and motion.unit in _AT_REST and wave.swing < _LARGE * _reach(motion, folder)
    return is_loaded and (is_low or (first_waves - motion.onset) * motion.frequency > 1)


def _in_waves(record: RecordLook, wave: ChannelLook, folder: _Folder) -> ProposedRun:
    proposal, frequency = folder.proposal, wave.frequency

    def follows(one: ChannelLook) -> bool:
        if not one.peaks_at(frequency):
            return False
        if wave.unit != "m" or one.unit not in _AT_REST:
            return one.swing > _SLIGHT * folder.largest[folder.sort_of(one)]
        omega = math.tau * frequency
        of_water = {"m": 1, "rad": omega**2 / GRAVITY, "m/s^2": omega**2, "rad/s": omega**3 / GRAVITY}
        return one.amplitude_at(frequency) > _HELD * of_water[one.unit] * wave.amplitude_at(frequency)

    why, motions = _described(wave, record), proposal.signals(record, *MOTIONS)
    loads = [one for one in proposal.signals(record, *LOADS) if follows(one)]
    others = [one for one in (*proposal.signals(record, "tension"), *folder.unnamed(record)) if follows(one)]
    # Under way, the body has another period than a gauge that is fixed in the tank.
    if any(map(follows, motions)) or (is_towed(record, proposal) and any(one.stands_out for one in motions)):
        return ProposedRun(record, wave.pattern, why, wave=wave)
    if loads:
        return ProposedRun(record, wave.pattern, f"{why}; loads, but no motion", "fixed", wave=wave)
    # A stiff mooring, or short waves, leave a floating body nearly still, but not as still as noise.
    faint = [one for one in motions if one.peaks_at(frequency) and folder.size(one)]
    if others or faint or any(map(follows, proposal.signals(record, PRESSURE))):
        is_clear = bool(faint or proposal.signals(record, "tension")) or not motions
        doubt = "" if is_clear else "the body's motions are still, but other channels follow the waves"
        return ProposedRun(record, wave.pattern, why, wave=wave, doubt=doubt)
    still = "the body's channels are still" if folder.of_the_body(record) else "no channel is of the body"
    return ProposedRun(record, "wave_calibration", f"{why}; {still}", "absent", wave=wave)


def _described(wave: ChannelLook, record: RecordLook) -> str:
    is_regular = wave.pattern == "regular"
    parts = [f"{'period' if is_regular else 'Tp'} {plain_text(1 / wave.frequency)} s"] * record.timed
    if wave.unit == "m":
        parts.append(f"{'height' if is_regular else 'Hs'} {plain_text(height_of(wave, record), 2)} m")
    return f"{wave.name} is {wave.pattern}" + (f" ({', '.join(parts)})" if parts else "")


def height_of(wave: ChannelLook, record: RecordLook) -> float:
    """Roughly, a regular wave's height or a sea's significant height."""
    if wave.pattern == "regular":
        return 2 * wave.swing
    return 4 * wave.deviation * math.sqrt(record.duration / (wave.lasting or record.duration))


def _name_the_motions(decays: Sequence[ProposedRun], folder: _Folder) -> None:
    """The released motion is large for the body, and larger in its own decay than in those of the others."""
    greatest: dict[str, float] = {}
    for key, one in (pair for run in decays for pair in run.record.signals.items()):
        greatest[key] = max(one.swing, greatest.get(key, 0))
    for run in decays:
        moving = [one for one in folder.of_the_body(run.record) if folder.size(one) > _SLIGHT]
        decaying = [one for one in moving if one.swings.falling >= _ROUGH_DECAY]
        scores = {
            one.name: _reach(one, folder) * one.swing / greatest[fold(one.name)] * one.swings.falling
            for one in decaying
        }
        roles = {name: folder.proposal.channels[fold(name)].role for name in scores}
        best, *rivals = sorted(scores, key=lambda name: -scores[name])
        close = [n for n in rivals if scores[n] > _CLOSE_RIVAL * scores[best] and roles[n] != roles[best]]
        words = words_of(run.record.files[0].stem)
        named = [name for name in (best, *rivals) if roles[name] in words]
        if named and scores[named[0]] > _COUPLED * scores[best]:
            best = named[0]
        elif close:
            run.doubt = f"{close[0]} swings about as much as {best}, so it may be the one that was released"
        elif told := [dof for dof in DOFS if dof in words and roles[best] in DOFS]:
            run.doubt = f"its name says {told[0]}, but {best} is what decays"
        period = run.record.signals[fold(best)].swings.period
        run.why = f"{best} dies away" + (f" (period {plain_text(period, 2)} s)" if run.record.timed else "")
        run.motion = roles[best] if roles[best] in DOFS else None
        run.keys["channel"] = Setting(best)
