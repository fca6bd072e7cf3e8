"""The figures of the commands and the report. Each draws on the axes that it is given, or on new ones.

Enter at a `plot_` function; `style` holds what they share.
May import `sea_trial`, `predictor`, `engine` and `config`.
"""

from typing import TYPE_CHECKING

from ...core.public.lazy import public_names

__all__ = [
    "plot_calibration",
    "plot_coefficients",
    "plot_decay",
    "plot_extremes",
    "plot_harmonics",
    "plot_load_cycle",
    "plot_operability",
    "plot_overlay",
    "plot_pendulum",
    "plot_polar",
    "plot_rao",
    "plot_reflection",
    "plot_replay",
    "plot_resistance",
    "plot_spectrum",
    "plot_static_test",
    "plot_sweep",
    "plot_swing",
    "plot_tow",
    "plot_traces",
    "plot_trial",
    "plot_wave_calibration",
    "plot_wind_heel",
]

if TYPE_CHECKING:
    from .calibration import plot_calibration
    from .decay import plot_decay
    from .extremes import plot_extremes
    from .loads import plot_coefficients, plot_load_cycle, plot_resistance, plot_tow
    from .overlay import plot_overlay
    from .polar import plot_polar
    from .replay import plot_replay
    from .response import plot_harmonics, plot_rao, plot_reflection
    from .spectra import plot_spectrum, plot_wave_calibration
    from .static_tests import plot_pendulum, plot_static_test, plot_swing
    from .studies import plot_operability, plot_sweep, plot_wind_heel
    from .trace import plot_traces
    from .trial import plot_trial
else:
    __getattr__, __dir__ = public_names(
        __name__,
        {
            "plot_calibration": "calibration",
            "plot_coefficients": "loads",
            "plot_decay": "decay",
            "plot_extremes": "extremes",
            "plot_harmonics": "response",
            "plot_load_cycle": "loads",
            "plot_operability": "studies",
            "plot_overlay": "overlay",
            "plot_pendulum": "static_tests",
            "plot_polar": "polar",
            "plot_rao": "response",
            "plot_reflection": "response",
            "plot_replay": "replay",
            "plot_resistance": "loads",
            "plot_spectrum": "spectra",
            "plot_static_test": "static_tests",
            "plot_sweep": "studies",
            "plot_swing": "static_tests",
            "plot_tow": "loads",
            "plot_traces": "trace",
            "plot_trial": "trial",
            "plot_wave_calibration": "spectra",
            "plot_wind_heel": "studies",
        },
    )
