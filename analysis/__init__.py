"""From runs to spectra, damping and RAOs.

Enter at `spectrum`, `decay` or `rao`.
May import `core`.
"""

from typing import TYPE_CHECKING

from ..core.public.lazy import public_names

__all__ = [
    "Decay",
    "align",
    "channel_statistics",
    "check_quality",
    "combine_repeats",
    "combine_seeds",
    "crossing_statistics",
    "decay",
    "decay_from_peaks",
    "derive_channels",
    "extremes",
    "filter_run",
    "impacts",
    "incident_wave",
    "line_tensions",
    "move_motion",
    "point_motions",
    "rao",
    "reflection",
    "resample",
    "rigid_body_motion",
    "spectrum",
    "to_displacement",
    "to_full_size",
    "to_model_size",
    "tow_in_waves",
]

if TYPE_CHECKING:
    from .captive.tow_in_waves import tow_in_waves
    from .derived.channels import derive_channels
    from .derived.points import point_motions
    from .free_decay.estimate import Decay, decay, decay_from_peaks
    from .motions.rigid_body import move_motion, rigid_body_motion, to_displacement
    from .quality.checks import check_quality
    from .response.raos import rao
    from .response.repeats import combine_repeats
    from .response.separation import incident_wave, reflection
    from .scaling.froude import to_full_size, to_model_size
    from .statistics.channels import channel_statistics
    from .statistics.impact_events import impacts
    from .statistics.seeds import combine_seeds
    from .statistics.tensions import line_tensions
    from .timeseries.alignment import align
    from .timeseries.filters import filter_run, resample
    from .waves.exceedance import extremes
    from .waves.spectra import spectrum
    from .waves.zero_crossing import crossing_statistics
else:
    __getattr__, __dir__ = public_names(
        __name__,
        {
            "Decay": "free_decay.estimate",
            "align": "timeseries.alignment",
            "channel_statistics": "statistics.channels",
            "check_quality": "quality.checks",
            "combine_repeats": "response.repeats",
            "combine_seeds": "statistics.seeds",
            "crossing_statistics": "waves.zero_crossing",
            "decay": "free_decay.estimate",
            "decay_from_peaks": "free_decay.estimate",
            "derive_channels": "derived.channels",
            "extremes": "waves.exceedance",
            "filter_run": "timeseries.filters",
            "impacts": "statistics.impact_events",
            "incident_wave": "response.separation",
            "line_tensions": "statistics.tensions",
            "move_motion": "motions.rigid_body",
            "point_motions": "derived.points",
            "rao": "response.raos",
            "reflection": "response.separation",
            "resample": "timeseries.filters",
            "rigid_body_motion": "motions.rigid_body",
            "spectrum": "waves.spectra",
            "to_displacement": "motions.rigid_body",
            "to_full_size": "scaling.froude",
            "to_model_size": "scaling.froude",
            "tow_in_waves": "captive.tow_in_waves",
        },
    )
