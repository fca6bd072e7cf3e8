import json
import os
import sys
from pathlib import Path

# Parallel workers would otherwise each start a BLAS thread on every core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# No test may change the power settings of the desktop that runs it.
os.environ["WAKEPY_FAKE_SUCCESS"] = "yes"

import pytest
from click.testing import CliRunner
from hypothesis import settings
from support.startup.sitecustomize import DEPRECATIONS, OUR_MODULES

from tanktest.cli.main import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def pytest_configure(config):
    # Without bytecode, each of the many processes that the tests start would compile the source again.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    sys.dont_write_bytecode = False
    startup = str(Path(__file__).with_name("support") / "startup")
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [startup, os.environ.get("PYTHONPATH")]))
    for category in DEPRECATIONS:
        config.addinivalue_line("filterwarnings", f"error::{category.__name__}:{OUR_MODULES}")


@pytest.fixture(scope="session")
def require():
    """Skip a test for want of something outside Python. In CI nothing may be wanting."""

    def check(present, reason):
        if not present:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)

    return check


@pytest.fixture(scope="session")
def data(require):
    """The folder of public measurements."""
    require(DATA.is_dir(), "the public measurements are not in ../shared/data")
    return DATA


@pytest.fixture(scope="module")
def few_pictures():
    """For a module that writes many reports, and checks nothing in their pictures."""
    from support.pictures import each_kind_rendered_once

    with each_kind_rendered_once():
        yield


class Command:
    """Runs `tanktest` in this process."""

    def __call__(self, *arguments, status=0):
        result = CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    def json(self, *arguments):
        return json.loads(self(*arguments, "--json").stdout)

    def error(self, *arguments):
        return self(*arguments, status=2).stderr


@pytest.fixture(scope="session")
def tanktest():
    return Command()
