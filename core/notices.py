"""Warnings that travel with a result."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum, auto
from typing import SupportsInt, TypeVar

import xarray as xr

from .conventions import Attr

Data = TypeVar("Data", xr.Dataset, xr.DataArray)


class WarningCode(StrEnum):
    """Scripts and stored files rely on these, so none may change. docs/methods.md gives their meanings."""

    # Faults of a record
    GAP = auto()
    SPIKE = auto()
    FROZEN = auto()
    CLIPPING = auto()
    DEAD = auto()
    DRIFT = auto()
    ZERO_STEP = auto()
    UNEVEN_TIME = auto()
    CHANGING_SEA = auto()
    CHANNEL_LEFT_OUT = auto()

    # Of files
    CUT_OFF = auto()
    FOOTER_LEFT_OUT = auto()
    NOT_A_NUMBER = auto()
    SHORT_LINES = auto()
    GARBLED_LINES = auto()
    BAD_SENTENCES = auto()
    EMPTY_ROWS = auto()
    COMMENTED_ROWS = auto()
    ENCODING_GUESSED = auto()
    HEADER_NOT_MATCHED = auto()
    TIME_UNIT_ASSUMED = auto()
    RATE_ASSUMED = auto()
    RATE_ROUNDED = auto()
    AMBIGUOUS_UNIT = auto()
    UNKNOWN_UNIT = auto()
    UNUSUAL_UNIT = auto()
    ROLE_WITHOUT_UNIT = auto()
    UNIT_OVERRIDDEN = auto()
    RATE_OVERRIDDEN = auto()
    UNIT_NOT_APPLIED = auto()
    RATE_NOT_APPLIED = auto()
    COARSE_STAMPS = auto()
    BAD_STAMPS = auto()
    TIME_REORDERED = auto()
    CLOCKS_DIFFER = auto()
    INDEX_SKIPS = auto()
    NO_CLOCK = auto()
    CLOCK_WRAPPED = auto()
    WRONG_DATE = auto()
    RATE_VARIES = auto()
    START_ASSUMED = auto()
    SAME_NAMES = auto()
    FILL_VALUES = auto()
    STRAY_CELLS = auto()
    BLANK_IN_LOG = auto()
    OPEN_INPUT = auto()
    TRACKING_LOST = auto()
    BAD_STATUS = auto()
    FLAGGED_SAMPLES = auto()
    INSTRUMENT_AXES = auto()
    ANGLES_DIFFER = auto()
    FILTER_PHASE = auto()
    OUTSIDE_VALID_RANGE = auto()
    RANGE_ASSUMED = auto()

    # Of recording and calibration
    INCOMPLETE_RUN = auto()
    SAMPLES_LOST = auto()
    JOURNAL_DAMAGED = auto()
    STREAM_STOPPED = auto()
    STREAM_SILENT = auto()
    LINK_DROPPED = auto()
    SEVERAL_TALKERS = auto()
    NOT_LIVE = auto()
    DISK_FILLING = auto()
    EMPTY_STREAM = auto()
    CLOCK_DISAGREES = auto()
    BAD_CHECKSUMS = auto()
    BAD_LINES = auto()
    LOST_LINES = auto()
    LATE_LINES = auto()
    CLOCK_RESETS = auto()
    NO_DRIVER = auto()
    RATE_CHANGED = auto()
    INPUT_CLIPPED = auto()
    AC_COUPLED = auto()
    DELAY_UNCERTAIN = auto()
    DELAY_OVERRULED = auto()
    REPEATED_SAMPLES = auto()
    SAME_INPUT = auto()
    INPUT_OVERLOADED = auto()
    EXCITATION_FAULT = auto()
    DRIVER_WARNING = auto()
    NOT_CALIBRATED = auto()
    SIMULATED_CALIBRATION = auto()
    NOT_SIMULATED = auto()
    SIMULATED_DRIFT = auto()
    NON_LINEARITY = auto()
    HYSTERESIS = auto()
    CREEP = auto()
    ZERO_RETURN = auto()
    LOADS_ASSUMED = auto()
    PAUSE = auto()
    NEGATIVE_SLOPE = auto()
    NO_SPARE_LOADS = auto()
    ILL_CONDITIONED = auto()
    LARGE_RESIDUAL = auto()
    ZERO_DRIFT = auto()
    ZERO_NOT_STILL = auto()
    ZERO_DROPPED = auto()

    # Of analysis
    SHORT_RECORD = auto()
    NOISE_ONLY = auto()
    WANDERING_LEVEL = auto()
    HUM = auto()
    PEAK_FLATTENED = auto()
    OUTSIZE_WAVE = auto()
    OFF_TARGET = auto()
    SLOW_DRIFT = auto()
    OFF_FREQUENCY = auto()
    SEVERAL_WAVES = auto()
    BEACH_REFLECTION = auto()
    SHORT_CRESTED = auto()
    TRANSIENT = auto()
    REPEATING_RECORD = auto()
    POOR_TAIL_FIT = auto()
    PEAK_OUTSIDE_WINDOW = auto()
    IMPACT_TOO_SHORT = auto()
    NO_PRETENSION = auto()
    NOISE_MAGNIFIED = auto()
    LOOKS_FULL_SCALE = auto()
    OPPOSITE_SIGN = auto()
    DECAY_CUT_SHORT = auto()
    UNCERTAIN_DAMPING = auto()
    DISTURBED = auto()
    SEVERAL_RELEASES = auto()
    POOR_FIT = auto()
    SECOND_MODE = auto()
    UNRESOLVED_MODE = auto()
    DRY_FRICTION = auto()
    NEGATIVE_DAMPING_PART = auto()
    NEGATIVE_DAMPING = auto()
    NEGATIVE_ADDED_MASS = auto()
    NEGATIVE_COEFFICIENT = auto()
    RESPONSE_GROWING = auto()
    RESPONSE_UNSTEADY = auto()
    WAVE_UNSTEADY = auto()
    FEW_CYCLES = auto()
    WAVE_CHANGED = auto()
    GAUGE_SPACING = auto()
    GAUGE_MISFIT = auto()
    REFLECTION_ABOVE_ONE = auto()
    GAUGE_BEHIND_BODY = auto()
    REFLECTION_LATE = auto()
    RESONANCE_FLATTENED = auto()
    LOW_COHERENCE = auto()
    AMPLITUDE_ONLY = auto()
    WAVES_DIFFER = auto()
    GAUGE_PLACE_ASSUMED = auto()
    GAUGE_PLACE_UNKNOWN = auto()
    NO_GAUGE = auto()
    COG_ASSUMED = auto()
    WAVE_OFF_ORDER = auto()
    SPEED_OFF_ORDER = auto()
    SPEED_UNSTEADY = auto()
    UNDER_WAY = auto()
    ENCOUNTER_AMBIGUOUS = auto()
    GAUGE_FAR = auto()
    DEPTH_ASSUMED = auto()
    NO_CALM_RUN = auto()
    ZERO_ASSUMED = auto()
    SCALE_DIFFERS = auto()
    SCALE_ASSUMED = auto()
    CONFIGURATION_DIFFERS = auto()
    SAME_RECORD = auto()
    NO_RESPONSE = auto()
    DIFFRACTION = auto()
    DRAG_TOO_SMALL = auto()
    FORCE_UNSTEADY = auto()
    ONE_DIRECTION = auto()
    LAMINAR_FLOW = auto()
    NEGATIVE_RESIDUARY = auto()
    LONG_PENDULUM = auto()
    LARGE_HEEL = auto()
    NOT_LINEAR = auto()
    NOT_SCALED = auto()
    REYNOLDS_NUMBER = auto()

    # Of sea trials
    FILE_LEFT_OUT = auto()
    FILE_DAMAGED = auto()
    WINDOW_FAILED = auto()
    WINDOW_TOO_SHORT = auto()
    PART_OF_WINDOW = auto()
    OVERLAP = auto()
    OVERLAP_DIFFERS = auto()
    UNIT_DIFFERS = auto()
    NO_START_TIME = auto()
    NO_ROLES = auto()
    GYRO_REJECTED = auto()
    NO_GYRO = auto()
    MANOEUVRE = auto()
    TILT_NOT_CORRECTED = auto()
    CUTOFF_DOUBTFUL = auto()
    GRAVITY_OFF = auto()
    UNIT_INFERRED = auto()
    AXES_TURNED = auto()
    AXES_NOT_UPRIGHT = auto()
    HEADING_UNSTEADY = auto()
    HEADING_ASSUMED = auto()
    SPEED_NOT_IN_THEORY = auto()
    NO_PREDICTION = auto()
    NO_INERTIAL_MOTION = auto()
    NO_DIRECTION = auto()
    NO_RAO = auto()
    NOT_APPLIED = auto()
    NOT_DRAWN = auto()

    # Of predictions
    WEIGHT_BUOYANCY_MISMATCH = auto()
    NOT_UPRIGHT = auto()
    LINES_UNBALANCED = auto()
    HINGE_NOT_AT_REST = auto()
    UNSTABLE = auto()
    MEMBER_TOO_FAT = auto()
    MEMBERS_OVERLAP = auto()
    MEMBER_IN_SURFACE = auto()
    MEMBER_NEAR_BED = auto()
    END_EFFECTS = auto()
    NATURAL_PERIOD_ROUGH = auto()
    YAW_HELD = auto()
    HULL_NOT_SLENDER = auto()
    SECTION_NOT_IN_BEAM_SEAS = auto()
    HIGH_FROUDE_NUMBER = auto()
    LOW_ENCOUNTER_FREQUENCY = auto()
    ENCOUNTER_ONLY = auto()
    ADDED_RESISTANCE_ROUGH = auto()
    WAVE_AMPLITUDE_ASSUMED = auto()
    LITTLE_DAMPING = auto()
    LINE_SLACK = auto()
    NEWMAN_APPROXIMATION = auto()
    DRIFT_OUTSIDE_RANGE = auto()
    NOT_MOORED = auto()
    NO_DRIFT = auto()
    COARSE_PANELS = auto()
    HULL_TOO_STOCKY = auto()
    LARGE_ANGLE = auto()
    ORIGIN_ASSUMED = auto()
    RUN_COG_ASSUMED = auto()
    LENGTH_SCALE_ASSUMED = auto()
    DENSITY_RESCALED = auto()
    FREQUENCIES_UNSOLVED = auto()
    OTHER_MODES_HELD = auto()
    HEADING_INTERPOLATED = auto()
    FIRST_COLUMN_ASSUMED = auto()
    VOLUME_ASSUMED = auto()
    DENSITY_ASSUMED = auto()
    SOLVER_FILES_DIFFER = auto()
    PHASE_REVERSED = auto()
    LONG_WAVE_LIMIT = auto()
    MATRIX_NOT_SYMMETRIC = auto()
    IRREGULAR_FREQUENCY = auto()
    COARSE_FREQUENCIES = auto()
    LINE_MAY_SAG = auto()
    LINE_DYNAMICS_LEFT_OUT = auto()
    CURRENT_ONLY_STEADY = auto()
    DRAUGHT_CHANGED = auto()
    LINE_OVERLOADED = auto()
    SEA_OUTSIDE_RANGE = auto()
    WAVE_OUTSIDE_PREDICTION = auto()
    OUTSIDE_PREDICTION = auto()
    HEADING_DIFFERS = auto()
    SPEED_DIFFERS = auto()
    DEPTH_DIFFERS = auto()
    POINT_DIFFERS = auto()
    UNIT_UNKNOWN = auto()
    NOT_SCORED = auto()
    NO_STATISTICS = auto()
    NO_REPLAY = auto()
    NO_RESPONSE_IN_SEA = auto()
    LARGE_UPDATE = auto()
    MODEL_OVERDAMPED = auto()
    DRAG_COUNTED_TWICE = auto()
    FIT_UNSETTLED = auto()
    PARAMETER_AT_LIMIT = auto()
    PARAMETER_UNCERTAIN = auto()
    PARAMETERS_CORRELATED = auto()
    BEST_AT_END = auto()
    SWEEP_IS_FLAT = auto()

    # Of a report's files
    EARLIER_REPORT = auto()
    MISSING_GLYPH = auto()


@dataclass(frozen=True)
class Notice:
    """A warning about a result.

    Parameters
    ----------
    code : str
        A name that never changes, such as "gap". docs/methods.md lists them.
    message : str
        The cause and the remedy.
    channel : str, optional
        The channel that it concerns; None for the whole result.
    start, end : float, optional
        The span in s on the record's own clock. Froude scaling leaves them alone, so that they always point
        into the file.
    """

    code: str
    message: str
    channel: str | None = None
    start: float | None = None
    end: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "code", str(self.code))  # the same whether made here or read from a file

    def __str__(self) -> str:
        place = [self.channel] if self.channel else []
        if self.start is not None:
            place.append(f"{self.start:.2f} s" + ("" if self.end is None else f" to {self.end:.2f} s"))
        return f"[{self.code}] " + (", ".join(place) + ": " if place else "") + self.message


def warnings_of(result: object) -> tuple[Notice, ...]:
    """The warnings that a result carries.

    Parameters
    ----------
    result : object
        A run, a dataset of results, or a result such as a `Decay` or a `Report`.

    Returns
    -------
    tuple of Notice
        Empty if there are none.
    """
    if isinstance(result, xr.Dataset | xr.DataArray):
        return tuple(Notice(**fields) for fields in json.loads(result.attrs.get(Attr.WARNINGS, "[]")))
    carried = getattr(result, "warnings", None) or getattr(result, "file_warnings", ())
    if isinstance(carried, Mapping):  # by run
        return tuple(dict.fromkeys(notice for notices in carried.values() for notice in notices))
    return tuple(carried)


def with_warnings(data: Data, notices: Iterable[Notice]) -> Data:
    """A shallow copy that also carries these warnings, each once."""
    return data.assign_attrs({Attr.WARNINGS: warnings_text([*warnings_of(data), *notices])})


def warnings_text(notices: Iterable[Notice]) -> str:
    """These warnings as they are stored, each once."""
    return json.dumps([vars(notice) for notice in dict.fromkeys(notices)], default=float)


def counted(count: SupportsInt, one: str, many: str | None = None) -> str:
    """A count with its words, as "1 sample" or "3 samples". Give `many` where an added "s" will not do."""
    return f"{int(count)} {one if int(count) == 1 else many or one + 's'}"


def listed(names: Iterable[str], most: int | None = 6) -> str:
    """The names in a sentence, each once, and no more than can be read."""
    names = list(dict.fromkeys(names))
    if most and len(names) > most:
        return f"{', '.join(names[: most - 1])} and {len(names) - most + 1} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def with_only_warnings(data: Data, notices: Iterable[Notice]) -> Data:
    """A shallow copy that carries these warnings in place of its own."""
    return with_warnings(data.assign_attrs({Attr.WARNINGS: "[]"}), notices)
