"""The mean offset of a moored body in a sea, and its slow motion about that offset."""

import math
from collections.abc import Iterator

import numpy as np
import xarray as xr

from ...core.arrays import Complexes, Floats, Integers
from ...core.conventions import Attr
from ...core.errors import NoResultError
from ...core.notices import Notice, WarningCode, with_warnings
from ...core.results import channel_coordinates
from ...core.seas import SeaState
from ..dynamics.frequency_grids import around_resonance
from ..dynamics.labels import described, model_attributes
from ..dynamics.linear_drag import Drag
from ..dynamics.modes import damping_ratio
from ..dynamics.system import System, build_system
from ..hydrodynamics import motion_at
from ..model.model_file import Model
from ..prediction.channels import PointLike, point_of
from ..prediction.sea_spectra import SeaSpectrum, sea_of, trapezoid_weights
from .offsets import channels_of, levels_of, loose_coordinates, pushed
from .sea_loads import SeaDrift

_SLOW_LIMIT = 0.5  # of the waves' peak frequency; a sea has no energy of its own below it
_UNSTIRRED = 1e-3  # of the largest motion's energy
_LITTLE_DAMPING = 0.005  # of critical; a moored body has several per cent
_SETTLED = 1e-3  # relative change of the linear drag
_MOST_ITERATIONS = 100  # many times what a case that settles needs


class _SlowMotion:
    """The response to the slow loads, with drag linearised for the slow and the waves' velocities together.

    `omega` are its frequencies, and `values` (frequencies, 6, N) are independent parts of the motion, whose
    squares sum to its variance.
    """

    def __init__(self, system: System, free: Integers, drift: SeaDrift, highest: float) -> None:
        self._system, self._free, self._drag = system, free, Drag(system)
        self._differences, self._spectra = drift.spectrum(highest)
        self._modes = {i: mode for i, mode in system.reported_modes.items() if 0 < mode.omega < highest}
        linear = of_waves = drift.linear_drag[0]
        for _ in range(_MOST_ITERATIONS):
            self._solve(linear)
            if not self._drag.count:
                return
            still = np.zeros((*self.values.shape[:2], 2, self._drag.count), complex)
            linearise = self._drag.in_sea(still, np.ones(still.shape[:2]))
            # Linear drag goes with the velocity's deviation, and variances add.
            wanted = np.hypot(of_waves, linearise(1j * self.omega[:, None, None] * self.values)[0])
            if np.abs(wanted - linear).sum() <= _SETTLED * wanted.sum():
                return
            linear = np.sqrt(wanted * np.where(linear > 0, linear, wanted))
        raise NoResultError(
            f"{system.model.source}: the drag on the slow motion does not settle. Add some linear damping."
        )

    def _solve(self, linear_drag: Floats) -> None:
        system, size, highest = self._system, len(self._system.names), self._differences[-1]
        rows, columns = np.indices((size, size)).reshape(2, -1)
        drag = (linear_drag @ self._drag.products(rows, columns)).reshape(size, size)
        lowest = system.hydrodynamics.omega_range[0]
        self.ratios: dict[int, float] = {
            index: damping_ratio(system, mode)
            + float(mode.shape @ drag @ mode.shape) / (2 * mode.omega * mode.inertia)
            for index, mode in self._modes.items()
        }
        peaks = (around_resonance(self._modes[i].omega, max(r, 1e-6)) for i, r in self.ratios.items())
        least = min([highest, *(mode.omega for mode in self._modes.values())]) / 200
        omega = np.concatenate([np.geomspace(least, highest, 600), *peaks])
        self.omega = omega = np.unique(omega[omega <= highest])
        added_mass, wave_damping = system.radiation(np.clip(omega, *system.hydrodynamics.omega_range))
        if lowest:  # a body makes ever smaller waves as it slows
            wave_damping *= np.minimum(omega / lowest, 1)[:, None, None] ** 3
        rate = 1j * omega[:, None, None]
        impedance = (
            rate**2 * (system.mass + added_mass) + rate * (system.damping + wave_damping + drag)
        ) + system.stiffness
        loads = np.zeros((omega.size, size, 6), complex)
        loads[:, :6] = motion_at(-system.cog).T @ self._independent_loads(omega)
        values, free = np.zeros_like(loads), self._free
        values[:, free] = np.linalg.solve(impedance[:, free[:, None], free], loads[:, free])
        self.values = values.swapaxes(1, 2)

    def _independent_loads(self, omega: Floats) -> Complexes:
        place = omega / self._differences[1]
        below = np.minimum(place.astype(int), self._differences.size - 2)
        above = (place - below)[:, None, None]
        spectra = (1 - above) * self._spectra[below] + above * self._spectra[below + 1]
        powers, shapes = np.linalg.eigh(spectra * trapezoid_weights(omega)[:, None, None])
        return np.asarray(shapes * np.sqrt(np.maximum(powers, 0))[:, None])

    def warnings(self) -> Iterator[Notice]:
        """Slow resonances that the loads excite and that hardly anything damps."""
        energy = (np.abs(self.values) ** 2).sum(axis=(0, 1)) * np.diag(self._system.mass)
        for index, ratio in self.ratios.items():
            if ratio < _LITTLE_DAMPING and energy[index] > _UNSTIRRED * energy.max():
                message = (
                    f"the slow resonance at {math.tau / self._modes[index].omega:.4g} s has "
                    f"{100 * max(ratio, 0):.2g} % of critical damping, so the slow motion is overstated. Add "
                    "members with drag, or [damping] from a decay test."
                )
                yield Notice(WarningCode.LITTLE_DAMPING, message, self._system.names[index])


class DriftResponse:
    """A system in a sea. `system` is that at its mean offset. Slow motion is that below `limit` in Hz."""

    def __init__(self, system: System, sea: SeaSpectrum, heading: float, limit: float | None = None) -> None:
        self._at_rest, self._heading, self._drift = system, heading, SeaDrift.of(system, sea, heading)
        self._limit = limit or _SLOW_LIMIT * float(sea.frequency[sea.density(sea.frequency).argmax()])
        self._load = self._drift.mean @ motion_at(-system.cog)
        self.system, self._adrift = pushed(system, self._load)

    def statistics(self, at: PointLike | None = None) -> xr.Dataset:
        """As `drift_in_sea` gives them."""
        system, point = self.system, point_of(self.system, at)
        slow = _SlowMotion(
            system, np.setdiff1d(system.free, loose_coordinates(system)), self._drift, math.tau * self._limit
        )
        channels = channels_of(system, slow.values.reshape(-1, len(system.names)), point)
        mean, at_rest = (levels_of(one, point) for one in (system, self._at_rest))
        known = np.nan if self._adrift else 1.0
        by_channel = {
            "mean": (known * mean, "mean"),
            "at_rest": (at_rest, "value without waves"),
            "low_frequency_std": (
                known * np.array([np.linalg.norm(one.response) for one in channels]),
                "standard deviation of the slow part",
            ),
        }
        variables = {
            name: xr.Variable("channel", values, {Attr.LONG_NAME: text, Attr.CHANNEL_UNITS: "{unit}"})
            for name, (values, text) in by_channel.items()
        } | {
            "mean_force_x": described((), self._load[0], "mean drift force along x", "N"),
            "mean_force_y": described((), self._load[1], "mean drift force along y", "N"),
            "slow_limit": described((), self._limit, "highest frequency of the slow part", "Hz"),
        }
        attributes = {
            Attr.HEADING: self._heading,
            Attr.REFERENCE_POINT: point.tolist(),
            "drift_method": self._drift.by_direction[0].method,
        }
        names = channel_coordinates([one.name for one in channels], (one.unit for one in channels))
        result = xr.Dataset(variables, names, model_attributes(system, "drift") | attributes)
        moved = (one for one in system.warnings if one not in self._at_rest.warnings)
        return with_warnings(result, self._adrift or [*moved, *self._drift.warnings(), *slow.warnings()])


def drift_in_sea(
    model: Model, sea: SeaState | xr.Dataset, *, heading: float | None = None, at: PointLike | None = None
) -> xr.Dataset:
    """A moored body's mean offset in a sea, and its slow motion about that offset.

    Parameters
    ----------
    model : Model
        A moored body whose source gives drift: sections, panels or a solver's files.
    sea : SeaState or xarray.Dataset
        A sea state, or a wave's measured `spectrum`, at the scale of the model.
    heading : float, optional
        The direction to which the waves travel, in rad. By default, that of a sea from the model file, or
        else 0.
    at : sequence, optional
        The point (x, y, z) of the motions, in m or as texts such as "3 ft". By default, the centre of
        gravity.

    Returns
    -------
    xarray.Dataset
        On `channel`, for each motion and tension, in its `unit`:

        - `mean`: a motion's offset from where the body is drawn, or a tension with its pretension.
        - `at_rest`: the same without waves, under the model's wind and current.
        - `low_frequency_std`: the standard deviation of the slow part.
        - For the whole body: `mean_force_x` and `mean_force_y` (N), and `slow_limit` (Hz), below which motion
          counts as slow.

    Notes
    -----
    The slow load comes from a solver's quadratic transfer function, or else from the approximation of Newman
    (1974). Wave drift damping is left out.
    """
    heading = getattr(sea, "heading", 0.0) if heading is None else heading
    return DriftResponse(build_system(model), sea_of(sea), heading).statistics(at)
