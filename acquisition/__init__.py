"""From sensors and lab files to runs.

Enter at `read_run` for a file, or `record` for instruments.
May import `core`.
"""

from typing import TYPE_CHECKING

from ..core.public.lazy import public_names

__all__ = [
    "Block",
    "Calibration",
    "RawChannel",
    "Source",
    "SourceError",
    "Stream",
    "apply_balance",
    "apply_calibration",
    "apply_zero",
    "calibrate_accelerometer",
    "calibrate_balance",
    "calibrate_steps",
    "export_run",
    "load_balance",
    "load_calibration",
    "load_setup",
    "read_run",
    "record",
    "recover",
    "save_calibration",
]

if TYPE_CHECKING:
    from .calibration.applying import apply_balance, apply_calibration
    from .calibration.balance import calibrate_balance
    from .calibration.files import Calibration, load_balance, load_calibration, save_calibration
    from .calibration.gravity import calibrate_accelerometer
    from .calibration.steps import calibrate_steps
    from .calibration.zeros import apply_zero
    from .config.setup_file import load_setup
    from .journal.recovery import recover
    from .readers.exporting import export_run
    from .readers.reading import read_run
    from .recording.recorder import record
    from .sources.base import Block, RawChannel, Source, SourceError, Stream
else:
    __getattr__, __dir__ = public_names(
        __name__,
        {
            "Block": "sources.base",
            "Calibration": "calibration.files",
            "RawChannel": "sources.base",
            "Source": "sources.base",
            "SourceError": "sources.base",
            "Stream": "sources.base",
            "apply_balance": "calibration.applying",
            "apply_calibration": "calibration.applying",
            "apply_zero": "calibration.zeros",
            "calibrate_accelerometer": "calibration.gravity",
            "calibrate_balance": "calibration.balance",
            "calibrate_steps": "calibration.steps",
            "export_run": "readers.exporting",
            "load_balance": "calibration.files",
            "load_calibration": "calibration.files",
            "load_setup": "config.setup_file",
            "read_run": "readers.reading",
            "record": "recording.recorder",
            "recover": "journal.recovery",
            "save_calibration": "calibration.files",
        },
    )
