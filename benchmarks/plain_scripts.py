"""What a user would write in place of a command. commands.py times these, each in a process of its own.

python benchmarks/plain_scripts.py rao FILE.nc CHANNELS_AT_ONCE
python benchmarks/plain_scripts.py report FOLDER
"""

import sys
from pathlib import Path

import numpy as np
from scipy import signal


def rao(path, at_once):
    import xarray as xr

    run = xr.load_dataset(path, decode_times=False)
    wave, rate = run["wave"].values, 1 / float(run["time"][1] - run["time"][0])
    frequency, of_wave = signal.welch(wave, rate, nperseg=8192)
    peak = of_wave.argmax()
    names = [name for name in run if name != "wave"]
    for some in np.array_split(names, len(names) // int(at_once)):
        responses = np.stack([run[name].values for name in some])
        cross = signal.csd(wave, responses, rate, nperseg=8192)[1]
        coherence = signal.coherence(wave, responses, rate, nperseg=8192)[1]
        print(some, frequency[peak], cross[:, peak] / of_wave[peak], coherence[:, peak])


def report(folder):
    import pandas as pd

    for path in sorted(Path(folder).glob("runs/*.csv")):
        run = pd.read_csv(path, index_col=0)
        wave, rate = run["WP_4 [m]"].to_numpy(), 1 / (run.index[1] - run.index[0])
        frequency, of_wave = signal.welch(wave, rate, nperseg=2048)
        cross = signal.csd(wave, run.to_numpy().T, rate, nperseg=2048)[1]
        peak = of_wave.argmax()
        print(path.name, frequency[peak], cross[:, peak] / of_wave[peak])


if __name__ == "__main__":
    {"rao": rao, "report": report}[sys.argv[1]](*sys.argv[2:])
