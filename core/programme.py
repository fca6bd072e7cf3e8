"""What the tank does in a run: its waves, and how the body is held. Values are at the scale of the data."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import (
    Discriminator,
    Field,
    Tag,
    TypeAdapter,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from .conventions import DOFS
from .fields import Angle, AnyCase, Dof, Duration, Length, PositiveLength, Speed
from .names import fold, suggestion
from .seas import SeaState
from .toml_files import Table, describe_problem


def _offset(dof: str, value: Any) -> float:
    """A length or an angle, whichever the degree of freedom calls for."""
    reader: TypeAdapter[float] = TypeAdapter(Angle if dof in DOFS[3:] else Length)
    try:
        return reader.validate_python(value)
    except ValidationError as error:
        raise ValueError(f"{dof}: {describe_problem(error.errors()[0])}") from None


class RegularWave(Table):
    """`height` is from trough to crest."""

    period: Duration
    height: PositiveLength | None = None


def _kind_of_wave(given: Any) -> str:
    if isinstance(given, Mapping):
        return "(regular)" if {"period", "height"} & {fold(str(key)) for key in given} else "(sea)"
    return "(regular)" if isinstance(given, RegularWave) else "(sea)"


Wave = Annotated[
    Annotated[RegularWave, Tag("(regular)")] | Annotated[SeaState, Tag("(sea)")], Discriminator(_kind_of_wave)
]


class Forced(Table):
    """An oscillation imposed on one degree of freedom, about the centre of gravity."""

    dof: Dof
    amplitude: Annotated[float, Field(gt=0)] | None = None
    period: Duration | None = None

    @field_validator("amplitude", mode="before")
    @classmethod
    def _with_unit(cls, value: Any, info: ValidationInfo) -> Any:
        return None if value is None else _offset(info.data.get("dof", "surge"), value)


class Programme(Table):
    """A `fixed` body is on the balance, like a forced or towed one; with it `absent`, waves run alone.

    `release` holds the offsets of the centre of gravity from which a decay starts.
    `speed` is that of a tow along +x. A body that is towed in waves still floats, unless it is `fixed`.
    """

    wave: Wave | None = None
    heading: Angle = 0.0
    body: Annotated[Literal["floating", "fixed", "absent"], AnyCase] = "floating"
    release: dict[str, float] = Field(default_factory=dict)
    forced: Forced | None = None
    speed: Speed | None = None

    @field_validator("release", mode="before")
    @classmethod
    def _with_units(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            raise ValueError('give each offset by its name, as in release = { heave = "9 in" }.')
        for name in given:
            if fold(name) not in DOFS:
                raise ValueError(f"'{name}' is not a degree of freedom. {suggestion(name, DOFS)}")
        return {fold(name): _offset(fold(name), value) for name, value in given.items()}

    @model_validator(mode="after")
    def _one_way_to_hold_the_body(self) -> Self:
        ways = [name for name in ("release", "forced", "speed") if getattr(self, name) not in (None, {})]
        if len(ways) > 1:
            raise ValueError(f"{' and '.join(ways)} cannot be in one run. Keep one of them.")
        if ways and (self.body == "absent" or (self.body == "fixed" and self.release)):
            raise ValueError(f'{ways[0]} does not go with body = "{self.body}". Remove one of them.')
        return self

    @property
    def is_under_way(self) -> bool:
        """Whether the body is towed in waves."""
        return bool(self.speed) and self.wave is not None

    @property
    def is_captive(self) -> bool:
        """Whether the body is on the balance, and so moves only as it is driven."""
        is_towed = self.speed is not None and not self.is_under_way
        return self.body == "fixed" or self.forced is not None or is_towed


def scale_programme(programme: Programme, length_factor: float) -> Programme:
    """The same programme by Froude's law, with every length this many times as large."""
    time_factor = math.sqrt(length_factor)

    def times(value: float | None, factor: float) -> float | None:
        return None if value is None else value * factor

    def factor_of(dof: str) -> float:
        return length_factor if dof in DOFS[:3] else 1.0

    wave, forced = programme.wave, programme.forced
    if isinstance(wave, RegularWave):
        wave = RegularWave(period=wave.period * time_factor, height=times(wave.height, length_factor))
    elif wave is not None:
        wave = wave.scaled(length_factor)
    if forced is not None:
        amplitude, period = times(forced.amplitude, factor_of(forced.dof)), times(forced.period, time_factor)
        forced = Forced(dof=forced.dof, amplitude=amplitude, period=period)
    return Programme(
        wave=wave,
        heading=programme.heading,
        body=programme.body,
        release={dof: offset * factor_of(dof) for dof, offset in programme.release.items()},
        forced=forced,
        speed=times(programme.speed, time_factor),
    )
