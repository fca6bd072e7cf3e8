"""Response amplitude operators from a run in regular or irregular waves."""

from collections.abc import Iterable, Mapping

import xarray as xr

from ...core.conventions import Attr
from ...core.errors import InputError
from ...core.notices import Notice, WarningCode, with_warnings
from ...core.provenance import source_of, with_history
from ...core.run import channel_names, find_channel, select_channels
from ...core.seas import SeaState
from ...core.waves import check_heading
from ..quality.checks import on_other_clocks
from ..quality.continuity import unwrapped
from ..waves.running_sea import is_one_group
from .common.dataset import Options
from .common.reference_wave import Reference, channels_with_role, choose_reference
from .common.wave_kind import FirstLook, first_look
from .irregular.estimate import irregular_rao
from .irregular.sea import measured_sea
from .regular.estimate import regular_rao, regular_wave
from .regular.window import NeverSteadyError
from .underway.carriage import find_carriage, moving_notices
from .underway.estimate import rao_at_speed
from .underway.meeting import Meeting
from .underway.towed_run import TowedRun
from .waves_alone import rao_against_waves_alone


def rao(
    run: xr.Dataset,
    channels: str | Iterable[str] | None = None,
    *,
    wave: str | None = None,
    gauges: Mapping[str, float] | None = None,
    depth: float | None = None,
    waves_alone: xr.Dataset | None = None,
    wavemaker: str | None = None,
    kind: str | None = None,
    period: float | None = None,
    resolution: float | None = None,
    find_window: bool = True,
    check: bool = True,
    speed: float | str | None = None,
    heading: float | None = None,
    mount: str | None = None,
    sea: SeaState | None = None,
) -> xr.Dataset:
    """Each channel's complex response per unit wave amplitude, with its coherence and 95 % intervals.

    A regular wave is fitted by least squares, and a sea by cross spectra (Bendat and Piersol, 2010).
    Gauges at rest separate the incident wave after Mansard and Funke (1980).

    Parameters
    ----------
    run : xarray.Dataset
        A record in waves.
    channels : str or iterable of str, optional
        The responses. By default, all but the gauges, the wavemaker and the carriage.
    wave : str, optional
        A gauge that is taken to stand at the body.
    gauges : mapping of str to float, optional
        Each gauge's distance down-wave of the body, in m. With neither this nor `wave`, the channels'
        roles and places name the gauges.
    depth : float, optional
        The water's depth in m. By default the run's own, or else deep water.
    waves_alone : xarray.Dataset, optional
        The same waves without the body. `wave` and `gauges` then name its channels.
    wavemaker : str, optional
        A channel of both runs that joins their clocks. At speed, a channel that shows the wave's period.
    kind : {"regular", "irregular"}, optional
        By default it is found from the record.
    period : float, optional
        A regular wave's own period in s. By default it is found from the record.
    resolution : float, optional
        The step in frequency for a sea, in Hz. By default it suits the sharpest response.
    find_window : bool
        Whether to look for the steady part. If false, the whole run is used.
    check : bool
        Whether to check the channels for faults, and repair what can be repaired.
    speed : float or str, optional
        The model's speed along +x in m/s, or the channel that has it. A recorded speed is used if found.
    heading : float, optional
        The direction to which the waves travel, in rad: pi is head seas. A speed needs it.
    mount : {"carriage", "tank"}, optional
        Where the gauges stand, at speed. By default their channels or the record tell. A fixed gauge's
        distance is from the model's place at time zero, or at the zero of a channel of travel.
    sea : SeaState, optional
        The sea that was ordered. In following seas it tells which waves are met at each frequency.

    Returns
    -------
    xarray.Dataset
        `response`, `amplitude_low`, `amplitude_high`, `phase_margin` (rad) and `coherence` on `channel` and
        `frequency` (Hz), in each channel's `unit`. A regular wave adds `wave_amplitude`, `harmonics` and
        `mean`, and a sea adds `wave_density` and `incident_hm0`. At speed `frequency` is still the wave's
        own, as in a prediction, and `encounter_frequency` (Hz) is that of the record.
    """
    run = unwrapped(run)
    source = run if waves_alone is None else waves_alone
    reference = choose_reference(
        source, wave, gauges, run.attrs.get(Attr.WATER_DEPTH) if depth is None else depth
    )
    options = Options(kind, period, resolution, find_window, check)
    wavemaker = None if wavemaker is None else find_channel(run, wavemaker)
    carriage = find_carriage(run, speed) if speed else None
    others = [wavemaker, *(carriage.channels if carriage else ())]
    others += [*channels_with_role(run, "wavemaker"), *channels_with_role(run, "travel")]
    names = _responses(run, channels, [*reference.names, *others])
    deciding = _deciding(run, names, [*reference.names, *others])
    if carriage is not None:
        if wavemaker:
            run = run.assign({wavemaker: run[wavemaker].assign_attrs({Attr.ROLE: "wavemaker"})})
        meeting = Meeting(carriage.speed, _heading(run, heading), reference.depth)
        source = run if waves_alone is None else waves_alone
        gauges_too = channels_with_role(run, "wave")
        deciding = [name for name in deciding if name not in gauges_too] or deciding
        towed = TowedRun(run, names, deciding, source, reference, carriage, meeting, options, mount, sea)
        result = rao_at_speed(towed)
    else:
        look = first_look(select_channels(source, reference.names), reference.names, kind, period)
        if waves_alone is not None:
            result = rao_against_waves_alone(run, names, waves_alone, reference, wavemaker, look, options)
        else:
            result = _rao(run, names, deciding, reference, look, options)
            result = with_warnings(result, _layout_warnings(reference))
        window = result.attrs[Attr.WINDOW_START], result.attrs[Attr.WINDOW_END]
        result = with_warnings(result, [*look.warnings(result), *moving_notices(run, window)])
        result.attrs |= {} if heading is None else {Attr.HEADING: check_heading(heading)}
    unasked = [] if channels else on_other_clocks(run, names)
    result = with_warnings(result, [*_ignored_place(source, reference, result), *unasked])
    step = f"RAO in {result.attrs[Attr.WAVE_KIND]} waves against {', '.join(reference.names)}"
    return with_history(result, step)


def _heading(run: xr.Dataset, heading: float | None) -> float:
    if heading is None and (heading := run.attrs.get(Attr.HEADING)) is None:
        raise InputError(
            f"{source_of(run)}: at speed the waves' heading is needed. Give it, as with --heading 180 for "
            "head seas or 0 for following seas."
        )
    return check_heading(heading)


def _rao(
    run: xr.Dataset,
    names: list[str],
    deciding: list[str],
    reference: Reference,
    look: FirstLook,
    options: Options,
) -> xr.Dataset:
    if look.kind == "regular":
        try:
            wave = regular_wave(run, reference, deciding, look.frequency, options)
        except NeverSteadyError:
            if options.kind or options.period or not is_one_group(run, reference.names):
                raise
        else:
            return regular_rao(run, names, wave, options)
    return irregular_rao(
        measured_sea(run, reference, names, look.frequency, options), names, options.resolution
    )


def _responses(run: xr.Dataset, channels: str | Iterable[str] | None, others: list[str | None]) -> list[str]:
    names = channel_names(select_channels(run, channels))
    if not channels:
        names = [name for name in names if name not in others]
    if not names and any(run[name].dims != ("time",) for name in run.data_vars):
        raise InputError(
            f"{source_of(run)}: its responses are on other clocks. Name them, or align the run first."
        )
    if not names:
        raise InputError(f"{source_of(run)}: holds no channel besides the wave. Name a run with a response.")
    return names


def _deciding(run: xr.Dataset, names: list[str], others: list[str | None]) -> list[str]:
    """The channels that settle the window: all on the clock, whichever of them are asked for."""
    clock = run[names[0]].dims
    return [name for name in channel_names(run) if name not in others and run[name].dims == clock] or names


def _ignored_place(run: xr.Dataset, reference: Reference, result: xr.Dataset) -> list[Notice]:
    name = reference.names[0]
    if (
        reference.positions
        or not result.attrs[Attr.HAS_PHASE]
        or not (place := run[name].attrs.get(Attr.DOWN_WAVE))
    ):
        return []
    message = (
        f"is taken to stand at the body, but the record places it {place:.3g} m down-wave, so every phase is "
        "off. Leave out --wave, or give its distance with --gauge."
    )
    return [Notice(WarningCode.GAUGE_PLACE_ASSUMED, message, name)]


def _layout_warnings(reference: Reference) -> list[Notice]:
    positions = reference.positions or (0.0,)
    if not min(positions) < 0 < max(positions):
        return []
    message = (
        "the gauges stand on both sides of the body, and those behind it see only the waves that it lets "
        "through. Unless the body leaves the waves undisturbed, use the gauges in front alone."
    )
    return [Notice(WarningCode.GAUGE_BEHIND_BODY, message)]
