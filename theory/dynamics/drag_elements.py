"""The parts of a body on which quadratic drag acts."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Complexes, Floats
from ..members.elements import Cloud
from ..members.loads import water_acceleration


@dataclass(frozen=True)
class DragElements:
    """Each has the force coefficient |v| v, where v is the relative velocity in its two directions.

    `shapes` (elements, 2, N) turn the coordinates into motion along those directions.
    """

    points: Floats
    directions: Floats
    shapes: Floats
    coefficients: Floats
    depth: float | None

    def water_velocity(self, omega: Floats, heading: float) -> Complexes:
        """(frequencies, elements, 2) per metre of wave amplitude."""
        cloud = Cloud(self.points, self.coefficients, self.directions, np.zeros(len(self.points), int))
        return water_acceleration(cloud, omega, heading, self.depth) * (-1j / omega)[:, None, None]
