"""Holds the likeliest maximum and its interval against Rice's level, on simulated seas.

python benchmarks/extremes.py [--seeds 200]
"""

import argparse
import sys
import warnings
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))

from support.random_seas import sea

from tanktest.analysis import channel_statistics
from tanktest.cli.output import print_table
from tanktest.core import TanktestWarning, make_run, warnings_of

RATE, DURATION = 20.0, 1000.0  # the peak period is 1 s, and the deviation 1
RESPONSES = {
    "linear": lambda x: x,
    "steep waves": lambda x: x + 0.08 * x**2,
    "drag": lambda x: x + 0.5 * x * abs(x),
    "stiffening line": lambda x: x + 3 * np.maximum(x - 2.3, 0),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=200)
    seeds, random, rows = parser.parse_args().seeds, np.random.default_rng(77), []
    long = sea(random, hs=4, tp=1, rate=RATE, duration=1e5)
    level = np.sqrt(2 * np.log(np.count_nonzero(np.diff((long > 0).astype(int)) == 1) * DURATION / 1e5))
    for name, response in RESPONSES.items():
        for periods in (100, 300, 1000):
            errors, held, warned, truth = [], 0, 0, response(level)
            for _ in range(seeds):
                values = response(sea(random, hs=4, tp=1, rate=RATE, duration=periods))
                run = make_run({"x": values + random.normal(0, 0.01, values.size)}, rate=RATE)
                found = channel_statistics(run, duration=DURATION, split=0.5, check=False, find_window=False)
                errors.append(100 * (found.likeliest_maximum.item() / truth - 1))
                held += found.likeliest_maximum_low.item() < truth < found.likeliest_maximum_high.item()
                warned += any("maximum" in one.message for one in warnings_of(found))
            counts = (round(100 * count / seeds) for count in (held, warned))
            rows.append([name, periods, f"{np.mean(errors):+.0f}", f"{np.std(errors):.0f}", *counts])
    print_table(["response", "periods", "bias %", "scatter %", "held %", "warned %"], rows, title="Simulated")


if __name__ == "__main__":
    warnings.simplefilter("ignore", TanktestWarning)  # thousands of results are counted, not read
    main()
