"""A simulated campaign for commands.py: runs of 16 channels, 10 minutes and 100 Hz, at five headings."""

import math

import numpy as np

from tanktest.campaigns import new_campaign
from tanktest.core import make_run, save, wavenumber
from tanktest.core.conventions import DOF_UNITS, DOFS, GRAVITY
from tanktest.core.seas import jonswap
from tanktest.theory import load_model, predict
from tanktest.theory.model.model_file import with_parameters

RATE, SCALE = 100, 40
TIME = np.arange(600 * RATE) / RATE
HEADINGS = (15, 30, 45, 60, 75)
GAUGES = {"wave_1": -5.0, "wave_2": -2.6, "wave_3": -2.0}
ACCELEROMETERS = {"bow": (0.3, 0.0), "port": (-0.3, 0.3), "starboard": (-0.3, -0.3)}
STRAINS = [f"strain_{number}" for number in range(1, 5)]
UNITS = dict.fromkeys(GAUGES, "m") | dict(zip(DOFS, DOF_UNITS, strict=True))
UNITS |= dict.fromkeys(ACCELEROMETERS, "m/s^2") | dict.fromkeys(STRAINS, "1")


def transfer_functions(model, frequency, heading):
    """Each channel's response to a wave at the body, at model scale."""
    rao = predict(model, math.sqrt(SCALE) / frequency, heading=math.radians(heading), wave_amplitude=1.0)
    motion = {
        dof: rao["response"].sel(channel=dof).values * (SCALE if dof in DOFS[3:] else 1) for dof in DOFS
    }
    omega = math.tau * frequency
    transfers = {name: np.exp(-1j * wavenumber(omega) * x) for name, x in GAUGES.items()} | motion
    for name, (x, y) in ACCELEROMETERS.items():
        transfers[name] = -(omega**2) * (motion["heave"] + y * motion["roll"] - x * motion["pitch"])
    return transfers | dict.fromkeys(STRAINS, 1e-3 * omega**2 / GRAVITY * motion["surge"])


def write_run(folder, model, number):
    """Of every 40 runs at a heading, 32 are in regular waves, 6 in seas and 2 are decays. Gives its entry."""
    random, heading, place = np.random.default_rng(number), HEADINGS[number % 5], number // 5 % 40
    entry = f'[[runs]]\nid = "{number}"\nheading = "{heading} deg"\n'
    if place % 20 == 10:
        after = np.maximum(TIME - 20, 0)
        channels = dict.fromkeys(UNITS, 0 * TIME) | {
            "heave": 0.05 * np.exp(-0.07 * after) * np.cos(1.45 * after)
        }
        entry += "release = { heave = 0.05 }\n"
    elif place % 7 == 3:
        frequency = np.fft.rfftfreq(TIME.size, 1 / RATE)
        band, grid, peak = (frequency > 0.2) & (frequency < 1.5), np.linspace(0.2, 1.5, 400), 1.6 + place / 50
        wave = np.sqrt(2 * jonswap(frequency, 0.1, peak) / 600) * np.exp(
            math.tau * 1j * random.random(band.size)
        )
        channels = {
            name: np.fft.irfft(wave * band * np.interp(frequency, grid, transfer)) * TIME.size / 2
            for name, transfer in transfer_functions(model, grid, heading).items()
        }
    else:
        frequency = 1 / (1.1 + 0.1 * place)
        wave = 0.025 * np.minimum(TIME / 20, 1) * np.exp(math.tau * 1j * frequency * TIME)
        channels = {
            name: (wave * one).real
            for name, one in transfer_functions(model, np.array([frequency]), heading).items()
        }
    noisy = {
        name: (x + (0.01 * x.std() or 1e-5) * random.normal(size=x.size)).astype("f4")
        for name, x in channels.items()
    }
    save(
        make_run(noisy, rate=RATE, units=UNITS, attrs={"simulated": 1}),
        folder / "runs" / f"{number}.nc",
        overwrite=True,
    )
    return entry


def write_campaign(folder, entries):
    lines = [f'title = "Benchmark"\nscale = {SCALE}\n[channels]']
    lines += [f'{name} = {{ role = "wave", down_wave = {x} }}' for name, x in GAUGES.items()]
    lines += [
        f'{name} = {{ role = "acceleration_z", position = [{x}, {y}, 0] }}'
        for name, (x, y) in ACCELEROMETERS.items()
    ]
    lines += [f"{name} = {{}}" for name in STRAINS]
    lines += [
        '[[predictions]]\nmodel = "example/model.toml"\nparameters."damping.heave.ratio" = 0.05',
        *entries,
    ]
    (folder / "campaign.toml").write_text("\n".join(lines))


def write_runs(folder, runs):
    """The model and so many runs. Gives their entries."""
    new_campaign(folder / "example", example="moses")
    model = with_parameters(load_model(folder / "example" / "model.toml"), {"damping.heave.ratio": 0.05})
    return [write_run(folder, model, number) for number in range(runs)]
