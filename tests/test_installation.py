"""The environment that the tests run in is what it claims to be, and a deprecated call fails in it."""

import subprocess
import sys
import tomllib
from functools import partial
from pathlib import Path

import pytest
from support.extras import IS_PLAIN, MODULES, has_extra

from tanktest.campaigns.engine import workers

ROOT = Path(__file__).parents[1]
# A library that blames its caller, as a deprecation does. The caller is the module of the given name.
CALL = """
import warnings

def deprecated():
    warnings.warn(warning, stacklevel=2)

exec("deprecated()", {"__name__": caller, "deprecated": deprecated})
"""


def library_warnings():
    import matplotlib
    import pandas as pd
    import pydantic

    of_pandas = [getattr(pd.errors, name) for name in dir(pd.errors) if name.startswith("Pandas")]
    classes = [DeprecationWarning, FutureWarning, matplotlib.MatplotlibDeprecationWarning, *of_pandas]
    abstract = getattr(pd.errors, "PandasChangeWarning", None)
    return [
        pydantic.PydanticDeprecatedSince20("old"),
        *(one("old") for one in classes if one is not abstract),
    ]


def call_from(caller, warning):
    return partial(exec, CALL, {"caller": caller, "warning": warning})


def test_a_deprecated_call_of_ours_is_an_error():
    for warning in library_warnings():
        with pytest.raises(type(warning)):
            call_from("tanktest.core.tables.body", warning)()


def test_it_is_an_error_in_a_worker_too_but_a_librarys_own_is_not():
    with workers.Workers(apart=True) as pool:
        assert list(pool.run([call_from("xarray.core", DeprecationWarning("old"))])) == [(0, None)]
        with pytest.raises(DeprecationWarning):
            list(pool.run([call_from("tanktest.core.units", DeprecationWarning("old"))]))


def test_it_is_an_error_in_a_command_too():
    script = f"caller, warning = 'tanktest.cli.main', FutureWarning('old')\n{CALL}"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 1 and done.stderr.endswith("FutureWarning: old\n")


def test_the_tests_know_every_extra_and_dev_holds_them_all():
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["optional-dependencies"]
    dev = set(extras.pop("dev"))
    assert extras.keys() == MODULES.keys()
    assert {requirement for listed in extras.values() for requirement in listed} <= dev


@pytest.mark.skipif(not IS_PLAIN, reason="this is not the plain environment")
def test_the_plain_environment_holds_the_wheel_and_no_extra():
    assert "site-packages" in Path(workers.__file__).resolve().parts
    assert [name for name in MODULES if has_extra(name)] == []
