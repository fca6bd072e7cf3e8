"""Constants and names that every package shares. docs/conventions.md gives the axes and signs."""

from typing import Final

GRAVITY: Final = 9.80665  # m/s^2, standard gravity

DOFS: Final = ("surge", "sway", "heave", "roll", "pitch", "yaw")
LOADS: Final = ("force_x", "force_y", "force_z", "moment_x", "moment_y", "moment_z")
DOF_UNITS: Final = ("m", "m", "m", "rad", "rad", "rad")
LOAD_UNITS: Final = ("N", "N", "N", "N*m", "N*m", "N*m")

# Inputs that count rather than convert: they show no noise at rest, and have no zero to take off.
COUNTED_INPUTS: Final = ("encoder", "counter", "digital")

CONFIDENCE: Final = 0.95
COVERAGE_FACTOR: Final = 1.959964  # standard deviations that hold CONFIDENCE of a normal variable


class Attr:
    """The names of attributes. Files hold them, so none may change. docs/formats.md gives their meanings."""

    # Of a variable
    UNITS: Final = "units"
    LONG_NAME: Final = "long_name"
    STANDARD_NAME: Final = "standard_name"
    CHANNEL_UNITS: Final = "channel_units"
    SOURCE_UNITS: Final = "source_units"
    ORIGINAL_NAME: Final = "original_name"
    RAW_OF: Final = "raw_of"
    DERIVED_FROM: Final = "derived_from"  # the channels behind it, one a line
    NONLINEAR: Final = "nonlinear"  # a derived channel that has no RAO
    ON_RECORD_CLOCK: Final = "on_record_clock"  # a time that points into the file, and is never scaled
    CLIP_LIMITS: Final = "clip_limits"
    LEFT_OUT: Final = "left_out"  # first time, last time, first time, ... on the record's clock
    TABULATE: Final = "tabulate"

    # Of a sensor
    ROLE: Final = "role"
    POSITION: Final = "position"
    DOWN_WAVE: Final = "down_wave"
    MOUNT: Final = "mount"
    ZERO: Final = "zero"
    ZERO_DRIFT: Final = "zero_drift"
    DESCRIPTION: Final = "description"
    CALIBRATION: Final = "calibration"
    CALIBRATION_FILE: Final = "calibration_file"
    CALIBRATION_SLOPE: Final = "calibration_slope"
    CALIBRATION_OFFSET: Final = "calibration_offset"
    CALIBRATION_UNCERTAINTY: Final = "calibration_uncertainty"

    # Of a run, and of the results that come from it
    KIND: Final = "kind"
    TITLE: Final = "title"
    HISTORY: Final = "history"
    RATE: Final = "rate"
    START_TIME: Final = "start_time"
    SOURCE_FILE: Final = "source_file"
    SIMULATED: Final = "simulated"
    WARNINGS: Final = "warnings"
    OMISSIONS: Final = "omissions"
    TANKTEST_FORMAT: Final = "tanktest_format"
    CONFIGURATION: Final = "configuration"
    SIZE: Final = "size"
    SCALE: Final = "scale"
    WATER_DEPTH: Final = "water_depth"
    WATER_DENSITY: Final = "water_density"

    # Of a result
    HEADING: Final = "heading"
    SPEED: Final = "speed"
    HAS_PHASE: Final = "has_phase"
    REFERENCE: Final = "reference"
    REFERENCE_POINT: Final = "reference_point"
    WAVE_KIND: Final = "wave_kind"
    WAVE_UNIT: Final = "wave_unit"
    WINDOW_START: Final = "window_start"
    WINDOW_END: Final = "window_end"
    CYCLES: Final = "cycles"
    WAVE_ARRIVAL: Final = "wave_arrival"
    GAUGE_LAG: Final = "gauge_lag"
    TYPED_UNIT: Final = "typed_unit"
    UNIT: Final = "unit"
    TOLERANCES: Final = "tolerances"
    SEA_CHANNEL: Final = "sea_channel"
    PARAMETER: Final = "parameter"
    MOTION_UNIT: Final = "motion_unit"
    MEAN_IS_ZEROED: Final = "mean_is_zeroed"
    CUTOFF: Final = "cutoff"
    CUTOFF_ERROR: Final = "cutoff_error"
    EXPLAINED: Final = "explained"
    PULLED_MOTION: Final = "pulled_motion"
    QUANTITY: Final = "quantity"

    # Of a recording
    BALANCE_INPUTS: Final = "balance_inputs"
    BRIDGE_OFFSET: Final = "bridge_offset"
    COMPLETE: Final = "complete"
    DECIMATION: Final = "decimation"
    DEVICE: Final = "device"
    DEVICE_SERIAL: Final = "device_serial"
    FILTER_DELAY: Final = "filter_delay"
    FILTER_DELAY_REMOVED: Final = "filter_delay_removed"
    FILTER_DELAY_SOURCE: Final = "filter_delay_source"
    HARDWARE_RATE: Final = "hardware_rate"
    INCOMPLETE_REASON: Final = "incomplete_reason"
    INPUT: Final = "input"
    INPUT_TYPE: Final = "input_type"
    MARKS: Final = "marks"
    NOTES: Final = "notes"
    PART: Final = "part"
    PART_START: Final = "part_start"
    PULSES: Final = "pulses"
    RECORDING_ID: Final = "recording_id"
    REPLAY_OF: Final = "replay_of"
    SETTLING_TIME: Final = "settling_time"
    SETUP: Final = "setup"
    SHUNT_GAIN: Final = "shunt_gain"
    SIMULATED_MODEL: Final = "simulated_model"
    TERMINAL: Final = "terminal"
    TIMING_MODE: Final = "timing_mode"
    TRIGGER: Final = "trigger"

    # Of one kind of result
    ATTITUDE: Final = "attitude"
    CAMPAIGN: Final = "campaign"
    CLOCK_OFFSET: Final = "clock_offset"
    COMPLEX_OF: Final = "complex_of"
    COMPLEX_PART: Final = "complex_part"
    DIRECTION_CONVENTION: Final = "direction_convention"
    PHASE_CONVENTION: Final = "phase_convention"
    COMPONENTS: Final = "components"  # the number of separate sine waves that a sea consists of
    SEGMENTS: Final = "segments"
    WAVES_ALONE: Final = "waves_alone"
