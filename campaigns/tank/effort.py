"""The limits on what is simulated, so that a mistyped duration or rate is refused at once."""

from dataclasses import dataclass

from ...core.errors import InputError

# Each is a few minutes' work, or a file of about 2 GB.
_LONGEST_RUN = 100  # hours
_MOST_SAMPLES = 200_000_000  # over all channels of a run
_MOST_STEPS = 20_000_000  # of a run
_PARTS_A_STEP = 100  # drag elements, or waves of a tow, that cost as much again as a step without any
_LARGEST_RUNS = 10  # that a whole rehearsal may equal
MOST_RUNS = 2000


@dataclass(frozen=True)
class Effort:
    """What a run takes. A step of a large model counts as several."""

    samples: float = 0.0
    steps: float = 0.0


class TooMuchError(InputError):
    """Past a limit. It stops a whole rehearsal before its first run."""


def checked_samples(duration: float, rate: float, channels: int) -> float:
    """The count of a run's samples, if it is within the limits."""
    if duration > _LONGEST_RUN * 3600:
        raise TooMuchError(
            f"it lasts {duration / 3600:,.6g} h, and the virtual tank's limit is {_LONGEST_RUN} h a run. "
            "Give a shorter `duration`."
        )
    if (samples := duration * rate * channels) > _MOST_SAMPLES:
        raise TooMuchError(
            f"{duration:,.6g} s at {rate:,.6g} Hz make {samples:,.0f} samples over its channels, and the "
            f"virtual tank's limit is {_MOST_SAMPLES:,} a run. Lower the `duration` or the set-up's `rate`."
        )
    return samples


def checked_steps(duration: float, step: float, parts: int) -> float:
    """The count of a run's steps, if it is within the limit. `parts` are its drag elements or its waves."""
    weight = 1 + parts // _PARTS_A_STEP
    if (steps := weight * duration / step) > _MOST_STEPS:
        weighted = f" Each counts {weight} times, for {parts:,} drag elements or waves." * (weight > 1)
        raise TooMuchError(
            f"{duration:,.6g} s take {duration / step:,.0f} steps of {step:.2g} s, and the virtual tank's "
            f"limit is {_MOST_STEPS:,} a run.{weighted} Shorten the run, or check the wave's period and the "
            "model's stiffness and drag, which set the step."
        )
    return steps


def check_total(efforts: list[Effort]) -> None:
    """Refuse a rehearsal whose runs are too much together."""
    for what, total, most in (
        ("samples", sum(one.samples for one in efforts), _LARGEST_RUNS * _MOST_SAMPLES),
        ("steps", sum(one.steps for one in efforts), _LARGEST_RUNS * _MOST_STEPS),
    ):
        if total > most:
            raise TooMuchError(
                f"with it the rehearsal has {total:,.0f} {what}, and the virtual tank's limit is {most:,}. "
                "Shorten the runs, or set use = false on some."
            )
