"""How closely a prediction must meet a measurement."""

import math
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from ...core.fields import Angle, Duration, in_unit
from ...core.toml_files import Table


def _not_bare_percent(value: Any) -> Any:
    if isinstance(value, int | float) and value > 1:
        raise ValueError(f'a fraction must lie between 0 and 1. Write "{value:g} %".')
    return value


Fraction = Annotated[float, in_unit("1"), BeforeValidator(_not_bare_percent), Field(ge=0)]


class Tolerances(Table):
    """How far a prediction may lie outside the measurement's 95 % interval, and still agree.

    A fraction may be a text such as "15 %", and an angle one such as "20 deg".

    Parameters
    ----------
    amplitude : float or str, default 0.1
        The fraction of its own amplitude by which a point may be off.
    phase : float or str, optional
        In rad. By default, 15 degrees.
    period : float or str, default 0.05
        The fraction by which a natural period may be off.
    drift : float or str, default 0.2
        The same for mean and slow drift, which go with the square of the wave.
    floor : float or str, default 0.02
        The fraction of the channel's largest amplitude that every point may be off, on top of `amplitude`.
    coherence : float or str, default 0.6
        Points with a lower squared coherence are not scored.
    bands : tuple of float, optional
        The periods in s that divide the bands. By default they are found from the resonance.
    """

    amplitude: Annotated[Fraction, Field(gt=0)] = 0.10
    phase: Annotated[Angle, Field(gt=0, le=math.pi)] = math.radians(15)
    period: Annotated[Fraction, Field(gt=0)] = 0.05
    drift: Annotated[Fraction, Field(gt=0)] = 0.20
    floor: Fraction = 0.02
    coherence: Annotated[Fraction, Field(le=1)] = 0.6
    bands: tuple[Duration, ...] = ()
