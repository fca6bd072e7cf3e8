"""`xarray.open_dataset(path, engine="tanktest")`.

xarray imports this module in every program that opens a file, so the readers load only when needed.
"""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import xarray as xr
from xarray.backends import BackendEntrypoint

# Only what no other engine opens, so that installing tanktest changes nothing for other programs.
_CLAIMED_SUFFIXES = (".tdms", ".lvm")
# A run is decoded already, with time in seconds and values in SI, so these have nothing left to act on.
_DECODING = (
    "mask_and_scale", "decode_times", "decode_timedelta", "use_cftime", "concat_characters", "decode_coords",
)  # fmt: skip


class TanktestEngine(BackendEntrypoint):
    """Opens every format that `read_run` does, with the same options."""

    description = "Open tank-test and sea-trial records (TDMS, LabVIEW, catman, MATLAB, text and more) in SI"
    open_dataset_parameters = ("filename_or_obj", "drop_variables", *_DECODING)

    def open_dataset(
        self, filename_or_obj: Any, *, drop_variables: str | Iterable[str] | None = None, **options: Any
    ) -> xr.Dataset:
        from ...core.errors import InputError
        from ...core.public.warning import warning_its_caller
        from .reading import read_run

        if not isinstance(filename_or_obj, str | os.PathLike):
            raise InputError("the tanktest engine opens files by name. Give it a path.")
        options = {key: value for key, value in options.items() if key not in (*_DECODING, "decode_cf")}
        run = warning_its_caller(read_run)(Path(filename_or_obj).expanduser(), **options)
        return run.drop_vars(drop_variables or [], errors="ignore")

    def guess_can_open(self, filename_or_obj: Any) -> bool:
        is_path = isinstance(filename_or_obj, str | os.PathLike)
        return is_path and str(filename_or_obj).lower().endswith(_CLAIMED_SUFFIXES)
