"""Each kind of likely cause in words, and what to try."""

import math
from collections.abc import Mapping

import numpy as np

from .corrections import Correction
from .evidence import Channel
from .setup_errors import unit_factors

_OF_THE_WHOLE = {
    "lead_for_lag": "One side gives phase as a lag and the other as a lead.",
    "heading": "The heading seems turned by 180 deg: it is the direction that the waves travel to.",
}
_ADVICE = {
    "sign": "Move the model, or raise the gauge, by hand, and check which way the reading goes.",
    "unit": "Check the unit in the record's heading, in the campaign file and in the prediction.",
    "gain": "Check the calibration factor and the amplifier's range, or calibrate again.",
    "swap": "Check the wiring, the channels' roles and the order of the prediction's columns.",
    "delay": "Check how the recorders were synchronised, and whether a filter delays the signal.",
    "gauge_position": "Measure the distance from the gauge to the model's reference point.",
    "point": "Check where the marker or sensor sits, and for which point the prediction was made.",
    "scale": "Check the scale, and whether the prediction is at model scale or at full scale.",
    "heading": "Check how the test and the prediction each define the heading.",
    "amplitude_for_height": "Check how the prediction defines its RAOs, and the gauge's calibration.",
    "lead_for_lag": "Check the phase convention of the program that made the prediction.",
    "frequency_unit": "Check the unit of the prediction's frequencies.",
    "damping": "Take the damping from a decay test at a like amplitude, and predict again.",
    "natural_period": "Compare with a decay test. Then check the mass, inertia, added mass and stiffness.",
    "excitation": "Check that the theory includes diffraction, and check its draught and water depth. "
    "A run with the model held fixed measures the force itself.",
    "steep_waves": "Take the wave from a waves-alone run, at the model's place, or use lower waves.",
    "tank_reflection": "End the window before reflections arrive, or separate them with three gauges.",
}
_WORTH_SAYING = 0.05  # of the amplitude, or in rad; half the usual tolerance
_ONE_FREQUENCY = 1.02  # highest over lowest; within it, a delay is known only as a phase


def advise(correction: Correction) -> str:
    """What to try."""
    return _ADVICE[correction.kind]


def describe(correction: Correction, channels: Mapping[str, Channel]) -> str:
    """What seems to have gone wrong."""
    kind, who = correction.kind, _listed(correction.channels)
    when = "" if correction.run is None else f" in run {correction.run}"
    if correction.physical:
        return _describe_physics(correction)
    if isinstance(correction.value, tuple):
        x, y, z = (f"{round(metres, 4) + 0:.3g}" for metres in correction.value)
        return f"The reference point of {who} seems to lie ({x}, {y}, {z}) m from the prediction's."
    value = correction.value
    if kind in ("sign", "unit", "gain", "delay"):
        return _describe_sensor(correction, channels, who, when)
    if kind == "gauge_position":
        side = "down-wave" if value > 0 else "up-wave"
        return f"The wave gauge seems to stand {abs(value):.3g} m further {side} than is stated{when}."
    if kind == "amplitude_for_height":
        side = "prediction" if value > 1 else "measurement"
        return f"The {side} seems to be per wave height, not per wave amplitude."
    if kind == "frequency_unit":
        real, taken = ("Hz", "rad/s") if value > 1 else ("rad/s", "Hz")
        return f"The prediction's frequencies seem to be in {real}, but were read as {taken}."
    if kind == "scale":
        return f"The scale seems wrong: it fits if it is {value:.3g} times what is stated."
    return f"The channels {who} seem to be swapped." if kind == "swap" else _OF_THE_WHOLE[kind]


def _describe_physics(correction: Correction) -> str:
    kind, dof = correction.kind, correction.dof
    who = _listed(correction.channels) if correction.channels else "every response"
    if kind == "damping":
        amount, verb = ("little", "add") if correction.number > 0 else ("much", "take away")
        change = f"{verb} {100 * abs(correction.number):.2g} % of critical"
        return f"The theory has too {amount} {dof} damping: {change}."
    if kind == "natural_period":
        change = _percent(correction.number, "longer", "shorter")
        return f"The natural period of {dof} seems {change} in the test than in the theory."
    if kind == "steep_waves":
        return (
            f"The waves are steep, with a height of up to 1/{1 / correction.number:.0f} of their length. "
            "They travel faster between the gauge and the model than linear theory says. That shifts every "
            "phase."
        )
    if kind == "tank_reflection":
        return (
            f"Waves reflected in the tank seem to disturb {who}: the error swings by "
            f"{100 * correction.numbers[0]:.0f} % either way from one period to another."
        )
    long, short, phase = correction.numbers
    sizes = [_percent(factor, "larger", "smaller") for factor in (long, short)]
    size = (
        f"about {_percent(math.sqrt(long * short), 'larger', 'smaller')} at every period"
        if abs(math.log(short / long)) < 2 * _WORTH_SAYING
        else f"{sizes[0]} in the longest waves and {sizes[1]} in the shortest"
    )
    turned = (
        f" In the shortest waves it {'leads' if phase > 0 else 'lags'} by {math.degrees(abs(phase)):.0f} deg."
    )
    return (
        f"The theory seems to misjudge the wave excitation of {who}. The measured response is {size}."
        f"{turned if abs(phase) > 2 * _WORTH_SAYING else ''}"
    )


def _percent(factor: float, more: str, less: str) -> str:
    return f"{100 * abs(factor - 1):.0f} % {more if factor > 1 else less}"


def _describe_sensor(correction: Correction, channels: Mapping[str, Channel], who: str, when: str) -> str:
    value = correction.number
    if not correction.channels:  # what multiplies every RAO divides the wave
        value = -value if correction.kind == "delay" else 1 / value
    if correction.kind == "sign":
        return f"The sign of {who} seems flipped{when}."
    if correction.kind == "gain":
        return f"The gain seems wrong{when}: {who} reads {_percent(1 / value, 'high', 'low')}."
    if correction.kind == "delay":
        own = [one for name, one in channels.items() if correction.covers(name)]
        frequency = np.concatenate([np.abs(one.met[one.among(correction.run)]) for one in own])
        in_phase = ""
        if frequency.max() < _ONE_FREQUENCY * frequency.min():
            in_phase = f" That is {abs(360 * value * frequency[0]):.0f} deg, give or take whole periods."
        return (
            f"The clock of {who} seems {abs(value):.3g} s {'late' if value > 0 else 'early'}{when}.{in_phase}"
        )
    name = correction.channels[0] if correction.channels else ""
    known = unit_factors(name, channels[name].unit if name else "m/m")
    factor = max(value, 1 / value)
    units = next((text for one, text in known.items() if math.isclose(one, factor)), "two units")
    reads = f"it reads {factor:.4g} times too {'low' if value > 1 else 'high'}"
    return f"The unit of {who} seems wrong{when}: {reads}, as between {units}."


def _listed(channels: tuple[str, ...]) -> str:
    if len(channels) < 2:
        return channels[0] if channels else "the wave gauge"
    return f"{', '.join(channels[:-1])} and {channels[-1]}"
