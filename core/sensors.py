"""What a sensor measures and where it stands, as set-up files, campaign files and runs state it."""

import re
from typing import Annotated, Any, Literal

import xarray as xr

from .conventions import DOF_UNITS, DOFS, LOAD_UNITS, LOADS, Attr
from .fields import AnyCase, Length, Point
from .names import fold
from .toml_files import Table

Role = Literal[
    "wave", "wavemaker", "relative_wave",
    "surge", "sway", "heave", "roll", "pitch", "yaw",
    "acceleration_x", "acceleration_y", "acceleration_z", "rate_x", "rate_y", "rate_z",
    "force_x", "force_y", "force_z", "moment_x", "moment_y", "moment_z",
    "tension", "speed", "travel", "heading", "other",
]  # fmt: skip

# The SI unit that each role implies. A wavemaker's signal, and "other", may be anything.
ROLE_UNITS: dict[str, str] = {
    "wave": "m",
    "relative_wave": "m",
    **dict(zip(DOFS + LOADS, DOF_UNITS + LOAD_UNITS, strict=True)),
    **{f"acceleration_{axis}": "m/s^2" for axis in "xyz"},
    **{f"rate_{axis}": "rad/s" for axis in "xyz"},
    "tension": "N",
    "speed": "m/s",
    "travel": "m",
    "heading": "rad",
}
_LINE_NAME = re.compile(r"(?<![a-z])(?:ml_?\d|line(?![a-z])|moor|fairten|anchten|hawser|tether|tendon)")


class Sensor(Table):
    """What a channel measures, and where its sensor stands.

    Lengths are at the scale of the data, in m or as texts such as "3 ft".

    Parameters
    ----------
    role : str, optional
        Such as "wave", "heave", "acceleration_z", "rate_y", "force_x" or "tension". docs/toml-files.md lists
        them.
    position : tuple, optional
        (x, y, z) in the body's axes, for a sensor that moves with the body. By default, the centre of
        gravity.
    down_wave : float or str, optional
        For a gauge, which stays put when the body is turned: its distance from the body's origin along the
        waves' travel. It is negative in front of the body.
    mount : str, optional
        Where a gauge stands in a run at speed: "carriage" or "tank". By default the record tells.
    """

    role: Annotated[Role, AnyCase] | None = None
    position: Point | None = None
    down_wave: Length | None = None
    mount: Annotated[Literal["carriage", "tank"], AnyCase] | None = None

    def attributes(self) -> dict[str, Any]:
        """The attributes that describe this sensor on a run's channel."""
        position = None if self.position is None else list(self.position)
        stated = {
            Attr.ROLE: self.role,
            Attr.POSITION: position,
            Attr.DOWN_WAVE: self.down_wave,
            Attr.MOUNT: self.mount,
        }
        return {key: value for key, value in stated.items() if value is not None}


def sensor_of(channel: xr.DataArray) -> Sensor:
    """The sensor that a run's channel describes in its attributes."""
    position, down_wave = channel.attrs.get(Attr.POSITION), channel.attrs.get(Attr.DOWN_WAVE)
    return Sensor(
        role=channel.attrs.get(Attr.ROLE),
        position=None if position is None else (float(position[0]), float(position[1]), float(position[2])),
        down_wave=None if down_wave is None else float(down_wave),
        mount=channel.attrs.get(Attr.MOUNT),
    )


def is_tension(channel: xr.DataArray) -> bool:
    """Whether it is a line's tension. A channel with no role of its own is known by a name such as "ML2"."""
    role, name = channel.attrs.get(Attr.ROLE), fold(str(channel.name))
    if role not in (None, "other"):
        return bool(role == "tension")
    is_force = channel.attrs.get(Attr.UNITS) == "N"
    return bool(re.search(r"(?<![a-z])(pre)?tension", name) or (is_force and _LINE_NAME.search(name)))
