import tempfile

import pytest
from support.extras import require_extra
from support.ni_setups import ni_setup

from tanktest.acquisition import record
from tanktest.core import load


@pytest.fixture
def chassis(tmp_path_factory, monkeypatch):
    require_extra("grpc")
    from support import ni_server

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path_factory.mktemp("locks")))
    with ni_server.serving() as running:
        yield running


@pytest.fixture
def recorded(chassis, tmp_path):
    """Records from the stand-in chassis, and gives the run."""

    def run(channels, rate=100, keys="", duration=2):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.nc"
        return load(record(ni_setup(tmp_path, chassis, channels, rate, keys), path, duration=duration))

    return run
