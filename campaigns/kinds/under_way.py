"""What a run in waves at speed gives besides its RAOs: its means, and its sea as it would be at rest."""

from functools import partial

import numpy as np
import xarray as xr
from scipy import fft

from ...analysis.captive.tow_in_waves import tow_in_waves
from ...analysis.response.underway.meeting import Meeting
from ...analysis.waves.encounter import energy_between
from ...core.conventions import Attr
from ...core.errors import TanktestError
from ...core.notices import Notice, WarningCode, warnings_of
from ...core.run import rate_of
from ..engine.outcome import Outcome
from .context import RunContext
from .responses import motion_records

UNDER_WAY = "under_way"  # the name of this result


def means_outcome(context: RunContext, rao: xr.Dataset) -> Outcome:
    """The sinkage and trim of the centre of gravity, and the added resistance if there is a calm run."""
    run, record = context.run, context.whole_record or context.record
    motions = motion_records(record, context, "heave", "pitch")
    names = {role: f"{role} of the centre of gravity" for role in motions}
    record = record.assign({names[role]: channel for role, channel in motions.items()})
    means = partial(tow_in_waves, record, rao, heave=names.get("heave"), pitch=names.get("pitch"))
    force, cause = next(iter(context.with_role("force_x")), None), None
    if force and run.calm:
        try:
            calm = context.other_record(run.calm)
            return Outcome({UNDER_WAY: means(force=force, calm=calm)})
        except TanktestError as error:  # the RAOs stand without it
            cause = str(error)
    elif force and run.body != "absent":
        cause = (
            f"no calm run has its speed of {run.speed:.3g} m/s. Add a tow at that speed, or name one in calm."
        )
    notices = [Notice(WarningCode.NO_CALM_RUN, f"gives no added resistance: {cause}", force)] if cause else []
    return Outcome({UNDER_WAY: means()}, warnings=tuple(notices))


def sea_at_rest(met: xr.Dataset, name: str, rao: xr.Dataset) -> xr.Dataset | None:
    """A record with the spectrum that a fixed gauge would have had. It is fit for nothing but spectra.

    None if the gauge on the carriage met several waves at one frequency.
    """
    overtakes = rao["encounter_frequency"].values < 0
    is_mixed = any(notice.code == WarningCode.ENCOUNTER_AMBIGUOUS for notice in warnings_of(rao))
    if is_mixed or overtakes.any() != overtakes.all():
        return None
    meeting = Meeting(rao.attrs[Attr.SPEED], rao.attrs[Attr.HEADING], rao.attrs.get(Attr.WATER_DEPTH))
    values = met[name].values.astype(np.float64)
    lines, frequency = fft.rfft(values - values.mean()), fft.rfftfreq(values.size, 1 / rate_of(met))
    edges = np.append(frequency, frequency[-1] + frequency[1]) - frequency[1] / 2
    met_edges = meeting.met(np.maximum(edges, 0))
    on_branch = met_edges[:-1] < 0 if overtakes.all() else (np.diff(met_edges) > 0) & (met_edges[1:] > 0)
    energy = energy_between(frequency, np.abs(lines) ** 2 / frequency[1], np.abs(met_edges)) * on_branch
    moved = np.sqrt(np.maximum(energy, 0)) * np.exp(1j * np.angle(lines))
    return met.copy(data={name: fft.irfft(moved, values.size)})
