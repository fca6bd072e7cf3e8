"""Counts the clean simulated records of each kind that get a warning.

    python benchmarks/false_alarms.py [PATTERN] [--records 200] [--first-seed 1000]

The generators are in tests/support/clean_*.py. The exit status is 1 if over 2 % of any kind are warned of.
"""

import argparse
import importlib
import re
import sys
import warnings
from collections import Counter
from pathlib import Path

from tanktest.cli.output import print_table
from tanktest.core import TanktestWarning

TESTS = Path(__file__).resolve().parents[1] / "tests"
MOST_WARNED = 0.02


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("pattern", nargs="?", default="")
    parser.add_argument("--records", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=1000)
    options = parser.parse_args()
    sys.path.append(str(TESTS))
    seeds, rows = range(options.first_seed, options.first_seed + options.records), []
    for file in sorted(TESTS.glob("support/clean_*.py")):
        for kind, analyse in importlib.import_module(f"support.{file.stem}").KINDS.items():
            if re.search(options.pattern, kind):
                warned = {seed: {one.code for one in found} for seed in seeds if (found := analyse(seed))}
                codes = Counter(code for found in warned.values() for code in found)
                listed = ", ".join(f"{code} {count}" for code, count in codes.most_common())
                rows.append([kind, 100 * len(warned) / len(seeds), listed, str(list(warned)[:5])])
    header = ["kind", "warned [%]", "codes", "first seeds"]
    print_table(header, rows, title=f"Simulated: {len(seeds)} clean records of each kind")
    return int(any(row[1] > 100 * MOST_WARNED for row in rows))


if __name__ == "__main__":
    warnings.simplefilter("ignore", TanktestWarning)  # thousands of results are counted, not read
    sys.exit(main())
