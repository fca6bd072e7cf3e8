"""A few clean records of each kind get no warning. benchmarks/false_alarms.py counts among 200."""

import importlib
from pathlib import Path

import pytest

pytestmark = pytest.mark.once

KINDS = {
    kind: analyse
    for file in sorted(Path(__file__).parent.glob("support/clean_*.py"))
    for kind, analyse in importlib.import_module(f"support.{file.stem}").KINDS.items()
}


@pytest.mark.parametrize("kind", KINDS)
def test_clean_records_are_not_warned_of(kind):
    # At the allowed rate of 2 %, two among eight come once in a hundred times.
    assert sum(bool(KINDS[kind](seed)) for seed in range(8)) < 2
