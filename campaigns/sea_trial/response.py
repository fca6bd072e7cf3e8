"""A trial's RAOs: what each window adds to them, in bands of wave frequency, and their pooled estimate."""

import math
from dataclasses import dataclass

import numpy as np
import xarray as xr

from ...analysis.response.irregular.sea import energetic
from ...analysis.response.raos import rao
from ...analysis.waves.encounter import energy_between, met_alone
from ...core.arrays import Complexes, Floats
from ...core.conventions import COVERAGE_FACTOR, Attr
from ...core.errors import NoResultError
from ...core.intervals import coverage_factor
from ...core.notices import Notice, WarningCode, warnings_of
from ...core.waves import encounter_frequency, wavenumber
from .findings import Findings, TrialChannel
from .streams import on_one_clock

_BANDS_AN_OCTAVE = 16
_FEWEST_CYCLES = 8  # in a window, at the lowest frequency
_SLIGHT_SHIFT = 0.02  # of the peak's frequency; under half a band, so the body counts as at rest
_UNKNOWN_SHIFT = 0.05  # of the peak's frequency; over a band, so an unknown heading is refused
_FOLD_CLEARANCE = 2.0  # times the peak's frequency; a sea has little energy above it
_FLATTENED = 0.95  # of the peak band's sum without phase; a peak that reads lower gets a warning
_COHERENT = 0.5  # below this coherence the phase scatters by chance, and shows no resonance
_LEAST_COVERED = 0.5  # of a band's width; with less of it known, the band has no RAO
_HANN_WIDTH = 1.5  # steps in frequency for each independent estimate
_OF_THE_RAO = (WarningCode.LOW_COHERENCE, WarningCode.RESONANCE_FLATTENED)
_MANOEUVRING = (
    "the body turns or changes speed, and RAOs of different headings or speeds are not pooled. "
    "Use a shorter --window, or choose a steady leg with --start and --end."
)
SUMS = ("wave", "motion", "cross", "variance", "phased")
AMPLITUDE_ONLY = Notice(
    WarningCode.AMPLITUDE_ONLY,
    "RAOs against a nearby buoy are the root of a ratio of spectra. They have no phase, and count noise as "
    "response. For both, record a wave gauge on the body's clock.",
)


def band_edges(window: float, rate: float) -> Floats:
    """Bands of even ratio, the same for every window, up to half the rate."""
    low = math.floor(_BANDS_AN_OCTAVE * math.log2(_FEWEST_CYCLES / window))
    high = max(math.ceil(_BANDS_AN_OCTAVE * math.log2(rate / 2)), low + 2)
    return np.asarray(2.0 ** (np.arange(low, high + 1) / _BANDS_AN_OCTAVE))


def band_energy(channel: TrialChannel, edges: Floats) -> Floats:
    """The channel's variance between each edge and the next."""
    return energy_between(channel.spectrum["frequency"].values, channel.spectrum["density"].values[0], edges)


@dataclass(frozen=True, eq=False)
class WaveBands:
    """The sea in bands of its own frequency. `met` holds the encounter frequencies of their edges."""

    sea: TrialChannel
    edges: Floats
    met: Floats
    energy: Floats
    depth: float | None

    @property
    def is_under_way(self) -> bool:
        """Whether the waves are met at another frequency than their own."""
        return self.met is not self.edges

    @property
    def same_speed(self) -> float:
        """The change of speed that does not matter."""
        return negligible_speed(1 / self.sea.statistics["tp"], self.depth)


def negligible_speed(peak: float, depth: float | None) -> float:
    """The speed in m/s that shifts the encounter frequency of a sea with this peak too little to show."""
    return _SLIGHT_SHIFT * math.tau * peak / float(wavenumber(math.tau * peak, depth))


def waves_of(found: Findings, edges: Floats, depth: float | None) -> WaveBands | None:
    """The window's waves; None if nothing measured them."""
    if (sea := found.sea) is None:
        return None
    if sea.attrs.get(Attr.UNITS) != "m":
        raise NoResultError(f"{sea.name} is not known to be a length. Give its unit, as in --unit NAME=m.")
    if not sea.nearby and found.is_manoeuvring:
        raise NoResultError(_MANOEUVRING)
    speed, heading = found.values.get("speed", 0.0), found.values.get("heading")
    peak = np.array([1 / sea.statistics["tp"]])
    shift = abs(encounter_frequency(peak, speed, heading or 0.0, depth)[0] / peak[0] - 1)
    if heading is None and shift > _UNKNOWN_SHIFT:
        raise NoResultError(
            "the body is under way on an unknown heading to the waves, so their encounter frequency is "
            "unknown. Give --heading, or a compass channel and --waves-from; if it drifts, --speed 0."
        )
    met = (
        edges
        if heading is None or shift < _SLIGHT_SHIFT
        else encounter_frequency(edges, speed, heading, depth)
    )
    if sea.nearby or met is edges:
        return WaveBands(sea, edges, met, band_energy(sea, edges), depth)
    fold = int(np.argmax(met))
    # A gauge on board cannot tell which of three waves it meets, so the sea must end before they fold back.
    if fold < met.size - 1 and edges[fold] < _FOLD_CLEARANCE * np.interp(peak[0], met[:fold], edges[:fold]):
        raise NoResultError(
            "in these following seas several wave periods are met at one frequency, and a gauge on board "
            "cannot tell them apart. Use a buoy nearby, or a lower speed."
        )
    met = np.maximum.accumulate(met)
    return WaveBands(sea, edges, met, band_energy(sea, met), depth)


def response_sums(found: Findings, waves: WaveBands) -> dict[str, Complexes]:
    """For each channel, the rows of SUMS on the bands. Windows are pooled by adding them."""
    if found.is_manoeuvring:
        raise NoResultError(_MANOEUVRING)
    responses = [one for one in found.channels if not one.nearby and one.role != "wave"]
    sums: dict[str, Complexes] = {}
    if waves.sea.nearby:
        return {one.name: _against_buoy(one, waves) for one in responses}
    for run in {id(one.run): one.run for one in responses}.values():
        with found.attempt(WarningCode.NO_RAO):
            own = [one for one in responses if one.run is run]
            both = on_one_clock([run[[one.name for one in own]], waves.sea.run[[waves.sea.name]]])
            result = rao(both, wave=waves.sea.name, kind="irregular", find_window=False)
            found.notices += [one for one in warnings_of(result) if one.code in _OF_THE_RAO]
            for one in (one for one in own if one.name in result["channel"].values):
                sums[one.name] = _against_gauge(one, result.sel(channel=one.name), waves, found.notices)
    return sums


def _against_gauge(
    channel: TrialChannel, result: xr.Dataset, waves: WaveBands, notices: list[Notice]
) -> Complexes:
    frequency, response = result["frequency"].values, result["response"].values
    if frequency.size < 2:
        raise NoResultError("the waves have one frequency only. Use `tanktest rao` for regular waves.")
    known = np.isfinite(response) & (frequency >= channel.lowest)
    density, response = np.where(known, result["wave_density"].values, 0), np.where(known, response, 0)
    coherence = np.where(known, np.maximum(result["coherence"].values, 1e-12), 1)
    cross = response * density
    wave, motion, real, imaginary, width = (
        energy_between(frequency, one, waves.met)
        for one in (density, np.abs(response) ** 2 * density / coherence, cross.real, cross.imag, 1.0 * known)
    )
    top = int(np.argmax(motion))
    # The phase turns through a band that is wider than a resonance, and the sum shrinks.
    whole = energy_between(frequency, np.abs(cross), waves.met)[top]
    is_coherent = whole**2 > _COHERENT * wave[top] * motion[top]
    if is_coherent and math.hypot(real[top], imaginary[top]) < _FLATTENED * whole:
        message = (
            f"the peak at {1 / waves.edges[top]:.3g} s is narrower than a trial's bands, and reads low. "
            "Use `tanktest rao` on a steady part of the record."
        )
        notices.append(Notice(WarningCode.RESONANCE_FLATTENED, message, channel.name))
    steps = np.diff(waves.met) / result["resolution"].item()
    averages = np.nanmin(result["degrees_of_freedom"].values) / 2 * np.maximum(steps / _HANN_WIDTH, 1)
    k = wavenumber(math.tau * np.sqrt(waves.edges[:-1] * waves.edges[1:]), waves.depth)
    at_body = (real + 1j * imaginary) * np.exp(-1j * k * waves.sea.attrs.get(Attr.DOWN_WAVE, 0.0))
    rows = np.array([wave, motion, at_body, wave**2 / averages, wave])
    return np.asarray(rows * (width > _LEAST_COVERED * np.diff(waves.met)))


def _against_buoy(channel: TrialChannel, waves: WaveBands) -> Complexes:
    sea, met = waves.sea.spectrum, np.abs(waves.met)
    peak_bin = 1 / waves.sea.statistics["tp"] / sea["frequency"].values[0]
    clear = energetic(np.append(0, sea["density"].values[0]), peak_bin)[1:]
    known = energy_between(sea["frequency"].values, 1.0 * clear, waves.edges) > _LEAST_COVERED * np.diff(
        waves.edges
    )
    low, high = np.minimum(met[:-1], met[1:]), np.maximum(met[:-1], met[1:])
    known &= (low >= max(channel.lowest, waves.sea.lowest)) & (
        high <= channel.spectrum["frequency"].values[-1]
    )
    if waves.is_under_way:
        known &= met_alone(waves.met, waves.energy)
    # The two spectra are of different places, so their errors are independent.
    variance = _relative_variance(sea, np.diff(waves.edges)) + _relative_variance(
        channel.spectrum, high - low
    )
    nothing = np.zeros(known.size, complex)
    rows = [waves.energy, band_energy(channel, met), nothing, waves.energy**2 * variance, nothing]
    return np.asarray(np.array(rows) * known)


def _relative_variance(spectrum: xr.Dataset, widths: Floats) -> Floats:
    steps = widths / spectrum["frequency"].values[0]
    return np.asarray(2 / spectrum["degrees_of_freedom"].item() / np.maximum(steps / _HANN_WIDTH, 1))


def pooled(sums: Complexes) -> dict[str, Floats]:
    """RAOs from sums whose first axis is SUMS. A band has a phase only if all its windows had a gauge."""
    wave, motion, _, variance, phased = sums.real
    with np.errstate(divide="ignore", invalid="ignore"):
        has_phase, relative = np.isclose(phased, wave, atol=0) & (wave > 0), variance / wave**2
        coherence = np.where(has_phase, np.minimum(np.abs(sums[2]) ** 2 / (wave * motion), 1), np.nan)
        amplitude = np.where(has_phase, np.abs(sums[2]) / wave, np.sqrt(motion / wave))
        student = coverage_factor(2 / relative)
        margin = student * np.sqrt((1 - coherence) * motion / wave * relative / 2)
        ratio = np.exp(COVERAGE_FACTOR * np.sqrt(relative) / 2)
    return {
        "rao_amplitude": amplitude,
        "rao_low": np.where(has_phase, np.maximum(amplitude - margin, 0), amplitude / ratio),
        "rao_high": np.where(has_phase, amplitude + margin, amplitude * ratio),
        "rao_phase": np.where(has_phase, np.angle(sums[2]), np.nan),
        "rao_coherence": coherence,
    }
