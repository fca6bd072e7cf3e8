"""How often each estimator's 95 % interval holds the truth, over seeded simulated records.

    python benchmarks/coverage.py [--records 1000] [--only TEXT]

The studies are the STUDIES of tests/support/coverage_*.py. The exit status is 1 if one is outside 92 to 98 %.
"""

import argparse
import importlib
import sys
import warnings
from collections import defaultdict
from pathlib import Path

import numpy as np

from tanktest.core import TanktestWarning

TESTS = Path(__file__).resolve().parents[1] / "tests"
LOWEST, HIGHEST = 0.92, 0.98


def all_studies():
    sys.path.append(str(TESTS))
    for path in sorted((TESTS / "support").glob("coverage_*.py")):
        yield from importlib.import_module(f"support.{path.stem}").STUDIES.items()


def outcomes(study, records, seed):
    """For each quantity of the study, each record's hit, miss or fraction of hits."""
    found = defaultdict(list)
    for number in range(records):
        outcome = study(np.random.default_rng([seed, number]))
        for quantity, hit in (outcome if isinstance(outcome, dict) else {"": outcome}).items():
            found[quantity].append(float(hit))
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    # With 200 records, chance alone puts one exact interval in twenty outside the limits; with 1000, none.
    parser.add_argument("--records", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", default="", metavar="TEXT", help="the studies whose name holds this")
    options = parser.parse_args()
    studies = [(name, study) for name, study in all_studies() if options.only.lower() in name.lower()]
    if not studies or options.records < 2:
        parser.error("nothing to run: check --only and --records")
    print("| Simulated study | Figure | Records | Truth inside, % | Standard error | 92 to 98 % |")
    print("|---|---|---|---|---|---|")
    missed = False
    for name, study in studies:
        for quantity, hits in outcomes(study, options.records, options.seed).items():
            fraction, error = np.mean(hits), np.std(hits) / np.sqrt(len(hits))
            inside = LOWEST <= fraction <= HIGHEST
            missed |= not inside
            cells = (
                name,
                quantity,
                len(hits),
                f"{100 * fraction:.1f}",
                f"{100 * error:.1f}",
                "yes" if inside else "NO",
            )
            print(f"| {' | '.join(map(str, cells))} |", flush=True)
    return int(missed)


if __name__ == "__main__":
    warnings.simplefilter("ignore", TanktestWarning)  # thousands of results are counted, not read
    sys.exit(main())
