"""The package's extras, which a plain installation lacks."""

import os
import sys
from importlib.util import find_spec

import pytest

MODULES = {
    "dask": "distributed",
    "dfs0": "mikeio",
    "grpc": "grpc",
    "matlab": "matio",
    "openfast": "openfast_io",
    "panels": "capytaine",
    "parquet": "pyarrow",
    "pdf": "typst",
}
# Set by .ci/run and .ci/lowest for the environment that holds the wheel and no extra.
IS_PLAIN = bool(os.environ.get("TANKTEST_PLAIN"))


def has_extra(name):
    return find_spec(MODULES[name]) is not None


def require_extra(name):
    """Skip a test, fixture or module for want of an extra. In CI, only the plain environment may lack one."""
    if has_extra(name):
        return
    if name == "dfs0" and sys.platform not in ("linux", "win32"):
        pytest.skip("DHI's library runs on Windows and Linux only")
    reason = f"the extra '{name}' is not installed"
    if os.environ.get("CI") and not IS_PLAIN:
        pytest.fail(reason)
    pytest.skip(reason, allow_module_level=True)
