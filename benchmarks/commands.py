"""Whole commands as a user waits for them, imports included, beside the plain script that does the job.

    python benchmarks/commands.py [JOB ...] [--repeats 3] [--keep FOLDER]

rao      `rao` on a netCDF file of 32 channels, 1 h and 200 Hz
flume    `report` on 47 CSV runs made from a real flume's, from nothing and with nothing changed
added    `report` on 200 simulated runs, from nothing and with one run more
formats  what the PDF and the Word file add to that report, and to the demo's
growth   time and memory of `rao`, `spectrum`, `stats` and `info` on a record and on ten times as much

Each time is the best of the repeats; that of one run more is their median.
The exit status is 1 if a target is missed. Needs Linux or macOS.
"""

import argparse
import compileall
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median_high
from typing import NamedTuple

import pandas as pd
from simulated_campaign import write_campaign, write_runs
from speed import NOISE, RATE, records

from tanktest.cli.output import print_table
from tanktest.core import save

ROOT = Path(__file__).resolve().parents[1]
FLUME = ROOT.parent / "shared" / "data" / "section-flume"
FLUME_RUNS = 47
TANKTEST = ("-m", "tanktest.cli")
PLAIN = Path(__file__).with_name("plain_scripts.py")
# A child's peak memory starts at its parent's, so a small process stands between this one and the command.
METER = """import json, resource, subprocess, sys, time
start = time.perf_counter()
done = subprocess.run(sys.argv[1:], stdout=subprocess.PIPE, check=True, text=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
peak = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(json.dumps([time.perf_counter() - start, used.ru_utime + used.ru_stime, peak / 1e6, done.stdout]))"""


class Cost(NamedTuple):
    """Seconds on the clock and of all processes, and the largest process."""

    wall: float
    cpu: float
    megabytes: float
    printed: str


class Bench:
    def __init__(self, options):
        self.options, self.costs, self.checks = options, [], []

    def timed(self, label, *arguments, before=lambda: None, repeats=None, pick=min):
        costs = []
        for _ in range(repeats or self.options.repeats):
            before()
            command = [sys.executable, "-c", METER, sys.executable, *map(str, arguments)]
            costs.append(Cost(*json.loads(subprocess.check_output(command))))
        best = pick(costs)._replace(cpu=pick(cost.cpu for cost in costs))
        self.costs.append([label, *best[:3]])
        return best

    def report(self, label, folder, *options, analysed=None, **timing):
        cost = self.timed(label, *TANKTEST, "report", folder, "--workers", 2, "--json", *options, **timing)
        assert analysed in (None, len(json.loads(cost.printed)["analysed"])), label
        return cost

    def from_nothing(self, label, folder, *options, **timing):
        def clear():
            shutil.rmtree(folder / "report", ignore_errors=True)

        return self.report(label, folder, *options, before=clear, **timing)

    def check(self, label, value, most, by_cpu=None):
        self.checks.append([label, value, by_cpu, f"<= {most:g}", "ok" if value <= most else "MISSED"])

    def ratio(self, label, ours, theirs, most):
        self.check(label, ours.wall / theirs.wall, most, ours.cpu / theirs.cpu)


def record(folder, channels, minutes, ending):
    """A simulated sea and responses to it, and the size of its samples in MB."""
    path = folder / f"{channels}-channels-{minutes:g}-min.{ending}"
    if not path.exists():
        run = records(channels, minutes, NOISE)[1]
        if ending == "nc":
            save(run, path)
        else:
            table = run.to_dataframe().add_suffix(" [m]")
            table.to_csv(path, index_label="Time [s]", float_format="%.6f")
    return path, 8e-6 * channels * 60 * minutes * RATE


def rao(bench, folder):
    path, _ = record(folder, 32, 60, "nc")
    theirs = min(bench.timed(f"rao: xarray and scipy, {n} at once", PLAIN, "rao", path, n) for n in (1, 31))
    ours = bench.timed("rao: tanktest", *TANKTEST, "rao", path, "--wave", "wave")
    bench.ratio("rao over the plain script", ours, theirs, 1 / 2)


def write_flume(folder, source):
    """The runs with the waves alone once, and the others over and over, each copy at its own period."""
    (folder / "runs").mkdir(parents=True)
    alone, with_body = sorted(source.glob("1*.csv")), sorted(source.glob("[23]*.csv"))
    if not with_body:
        sys.exit(f"{source}: the flume's runs are not here. Name their folder with --flume.")
    for path in alone:
        shutil.copyfile(path, folder / "runs" / path.name)
    for number in range(FLUME_RUNS - len(alone)):
        copy, path = number // len(with_body), with_body[number % len(with_body)]
        table = pd.read_csv(path, index_col=0) * (1 + copy / 64)
        table.index *= 1 + copy / 128
        table.to_csv(folder / "runs" / f"{path.stem}_{copy}.csv", float_format="%.15g")
    example = ROOT / "tests" / "campaigns" / "flume"
    shutil.copyfile(example / "model.toml", folder / "model.toml")
    text = (example / "campaign.toml").read_text(encoding="utf-8")
    text = text.replace("../../../../shared/data/section-flume", "runs")
    (folder / "campaign.toml").write_text(text, encoding="utf-8")


def flume(bench, folder):
    folder /= "flume"
    if not folder.exists():
        write_flume(folder, bench.options.flume)
    theirs = bench.timed("flume: pandas and scipy", PLAIN, "report", folder)
    first = bench.from_nothing("flume: from nothing", folder, analysed=FLUME_RUNS)
    again = bench.report("flume: nothing changed", folder, analysed=0)
    bench.ratio("flume from nothing over the plain script", first, theirs, 4)
    bench.ratio("flume with nothing changed over the plain script", again, theirs, 0.5)


def simulated_campaign(folder, runs):
    """The folder of a campaign of so many runs, and the entries of these and of one more."""
    folder /= f"{runs}-runs"
    listed = folder / "entries.json"
    if not listed.exists():
        listed.write_text(json.dumps(write_runs(folder, runs + 1)))
    entries = json.loads(listed.read_text())
    write_campaign(folder, entries[:-1])
    return folder, entries


def added(bench, folder):
    runs = bench.options.runs
    folder, entries = simulated_campaign(folder, runs)
    first = bench.from_nothing(f"{runs} runs: from nothing", folder, analysed=runs, repeats=1)

    def add_one():
        write_campaign(folder, entries[:-1])
        command = [sys.executable, *TANKTEST, "report", folder]
        subprocess.run(command, check=True, capture_output=True)
        write_campaign(folder, entries)

    # The best of several short times would flatter them beside one long time.
    more = bench.report(f"{runs} runs: one run more", folder, analysed=1, before=add_one, pick=median_high)
    bench.ratio("one run more over from nothing", more, first, 0.08)


def formats(bench, folder):
    runs, demo = bench.options.runs, folder / "tanktest-demo"
    if not demo.exists():
        subprocess.run([sys.executable, *TANKTEST, "demo"], cwd=folder, check=True, capture_output=True)
    for name, campaign in (("demo", demo), (f"{runs} runs", simulated_campaign(folder, runs)[0])):
        page = bench.from_nothing(f"{name}: the page", campaign, repeats=1)
        every = bench.from_nothing(f"{name}: all formats", campaign, "--format", "html,pdf,docx", repeats=1)
        bench.ratio(f"{name}: all formats over the page", every, page, 1.5)


def growth(bench, folder):
    """Memory counts from that of the same command on a record of a few channels and minutes."""
    minutes = bench.options.minutes
    for ending in ("nc", "csv"):
        files = [record(folder, *size, ending) for size in ((2, 3), (32, minutes / 10), (32, minutes))]
        for name, *options in (["rao", "--wave", "wave"], ["spectrum"], ["stats"], ["info"]):
            imports, short, long = (
                bench.timed(f"{name} {path.name}", *TANKTEST, name, path, *options) for path, _ in files
            )
            bench.ratio(f"{name}, {ending}: time for ten times the record", long, short, 11)
            above = (long.megabytes - imports.megabytes) / files[-1][1]
            bench.check(f"{name}, {ending}: memory over the samples' size", above, 3)


JOBS = {job.__name__: job for job in (rao, flume, added, formats, growth)}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help="by default, all")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--runs", type=int, default=200, help="of the simulated campaign")
    parser.add_argument("--minutes", type=float, default=60, help="of the longer record of `growth`")
    parser.add_argument("--flume", type=Path, default=FLUME, help="the folder of the flume's CSV files")
    parser.add_argument("--keep", type=Path, help="a folder that keeps the inputs for the next time")
    options = parser.parse_args()
    if unknown := set(options.jobs) - set(JOBS):
        parser.error(f"no job is called {unknown.pop()}. Choose from {', '.join(JOBS)}.")
    bench = Bench(options)
    with tempfile.TemporaryDirectory() as scratch:
        folder = (options.keep or Path(scratch)).absolute()
        folder.mkdir(parents=True, exist_ok=True)
        # An installed package has its bytecode, whatever this shell says.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        for package in ROOT.glob("*/py.typed"):
            compileall.compile_dir(package.parent, quiet=1)
        for name in options.jobs or JOBS:
            JOBS[name](bench, folder)
    print_table(["", "wall [s]", "CPU [s]", "MB"], bench.costs, title=f"On {os.cpu_count()} cores")
    print()
    print_table(["", "measured", "by CPU time", "target", ""], bench.checks)
    return int(any(check[-1] != "ok" for check in bench.checks))


if __name__ == "__main__":
    sys.exit(main())
