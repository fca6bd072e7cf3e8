"""Incident and reflected waves from two or more gauges, by least squares at each frequency."""

from collections.abc import Mapping

import xarray as xr

from ...core.conventions import Attr
from ...core.errors import InputError
from ...core.intervals import coverage_factor
from ...core.notices import with_warnings
from ...core.omissions import with_omissions
from ...core.provenance import inherited, source_of, with_history
from ...core.run import rate_of, select_channels
from ..quality.checks import check_quality
from .common.dataset import Options, quantity
from .common.reference_wave import choose_reference
from .common.wave_kind import first_look
from .irregular.reflection import reflection_variables, sea_reflection
from .irregular.sea import measured_sea
from .regular.estimate import MeasuredWave, regular_wave, unsteady_parts, window_attributes

_ROUGH = 0.15  # of a coefficient that is read from a passing train: the ripple behind its front


def reflection(
    run: xr.Dataset,
    gauges: Mapping[str, float] | None = None,
    depth: float | None = None,
    *,
    kind: str | None = None,
    period: float | None = None,
    resolution: float | None = None,
    find_window: bool = True,
    check: bool = True,
) -> xr.Dataset:
    """The reflection coefficient and the incident wave, from two or more gauges.

    Parameters
    ----------
    run : xarray.Dataset
        A record in regular or irregular waves.
    gauges : dict, optional
        Each gauge's position in m along the waves' travel, as in `{"WP_2": -2.05, "WP_3": -1.8}`. By default,
        the run's gauges that have a `down_wave`.
    depth : float, optional
        The water depth in m. By default, the run's `water_depth`; without that, deep water.
    kind : str, optional
        "regular" or "irregular". By default it is found.
    period : float, optional
        A regular wave's period in s. By default it is found.
    resolution : float, optional
        The step in frequency for irregular waves, in Hz. By default it follows the waves' period.
    find_window : bool, default True
        Whether to find the steady part of the record. If not, all of it is used.
    check : bool, default True
        Whether to look for faults first, as `check_quality` does.

    Returns
    -------
    xarray.Dataset
        `reflection`, a ratio of amplitudes, with `reflection_low` and `reflection_high` for its 95 %
        interval. Waves are in the gauges' unit, which is m if it is known.

        - Regular waves: `incident_amplitude` with `_low` and `_high`, `reflected_amplitude`, and `period`
          (s).
        - Irregular waves: `incident_hm0` with `_low` and `_high`, and `reflected_hm0`. On `frequency` (Hz):
          `incident_density` and `reflected_density` (m^2/Hz), and `reflection_by_frequency`. They are NaN
          where the gauges' spacing is singular.

    Notes
    -----
    The two waves are fitted by least squares at each frequency (Mansard and Funke, 1980). With two gauges,
    that is the method of Goda and Suzuki (1976).
    """
    reference = choose_reference(run, None, gauges, depth)
    if not reference.separates:
        raise InputError(
            f"{source_of(run)}: one gauge cannot tell the incident wave from the reflected one. "
            "Name two or more, each with --gauge NAME=X."
        )
    options = Options(kind, period, resolution, find_window, check)
    look = first_look(select_channels(run, reference.names), reference.names, kind, period)
    if look.kind == "regular":
        result = _regular_reflection(run, regular_wave(run, reference, (), look.frequency, options))
    else:
        sea = measured_sea(run, reference, (), look.frequency, options)
        result = sea_reflection(sea, sea.usual_length(resolution))
    return with_history(
        with_warnings(result, look.warnings(result)), f"reflection from {', '.join(reference.names)}"
    )


def _regular_reflection(run: xr.Dataset, wave: MeasuredWave) -> xr.Dataset:
    tones, unit, amplitude = wave.tones, wave.reference.unit, abs(wave.incident)
    factor = float(coverage_factor(tones.degrees_of_freedom))
    left = tones.less(tones.value / wave.incident, tones)
    margin = factor * float(tones.standard_error[0])
    reflection_margin = factor * float(left.standard_error[1]) / amplitude
    if wave.window.late_reflection is not None:
        reflection_margin = max(reflection_margin, _ROUGH * wave.reflection)
    variables = {
        **reflection_variables(wave.reflection, reflection_margin),
        "incident_amplitude": quantity(amplitude, unit, "incident wave amplitude"),
        "incident_amplitude_low": quantity(amplitude - margin, unit, "lower end of its 95 % interval"),
        "incident_amplitude_high": quantity(amplitude + margin, unit, "upper end of its 95 % interval"),
        "reflected_amplitude": quantity(wave.reflection * amplitude, unit, "reflected wave amplitude"),
        "period": quantity(1 / wave.window.frequency, "s", "wave period"),
    }
    attrs = inherited(run) | wave.reference.attributes() | window_attributes(wave.window)
    result = with_warnings(xr.Dataset(variables, attrs=attrs | {Attr.KIND: "reflection"}), wave.notices)
    return with_omissions(result, unsteady_parts(run, wave.reference.names, wave.window))


def incident_wave(
    run: xr.Dataset, gauges: Mapping[str, float] | None = None, depth: float | None = None
) -> xr.DataArray:
    """The incident wave's elevation at the body, through the whole run.

    Frequencies at which the gauges' spacing is singular fade out. The waves that passed the gauges before the
    record began are missing from its first seconds.

    Parameters
    ----------
    run : xarray.Dataset
        The record, as `read_run` or `make_run` gives it.
    gauges : dict, optional
        Each gauge's distance in m down-wave of the body, negative in front of it. By default, the run's own
        gauges. One gauge alone is taken to see no reflection.
    depth : float, optional
        The water depth in m. By default, the run's `water_depth`; without that, deep water.

    Returns
    -------
    xarray.DataArray
        The elevation on `time` (s), in the gauges' unit, which is m if it is known.

    Notes
    -----
    The waves are separated as in `reflection`, and carried to the body by linear theory.
    """
    reference = choose_reference(run, None, gauges, depth)
    checked = check_quality(run, reference.names, required=reference.names)
    incident, _ = reference.series(checked, rate_of(checked))
    attrs = inherited(checked) | quantity(0, reference.unit, "incident wave at the body").attrs
    return xr.DataArray(incident, {"time": checked["time"]}, ("time",), "incident_wave", attrs)
