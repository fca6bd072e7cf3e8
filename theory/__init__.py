"""Predicted RAOs, and their comparison with measured ones.

Enter at `load_model`, `predict` and `compare`.
May import `core`.
"""

from typing import TYPE_CHECKING

from ..core.public.lazy import public_names

__all__ = [
    "MeasuredDecay",
    "Tolerances",
    "active_ballast",
    "added_resistance",
    "compare",
    "drift_in_sea",
    "find_causes",
    "find_slips",
    "fit_parameters",
    "load_model",
    "mean_drift",
    "natural_periods",
    "operability",
    "predict",
    "predict_speeds",
    "read_rao_table",
    "reflection_and_transmission",
    "replay",
    "response_in_sea",
    "speed_polar",
    "static_properties",
    "sweep",
    "update_from_decays",
    "wind_heel",
    "with_parameters",
    "write_damping",
    "write_model",
]

if TYPE_CHECKING:
    from .correlation.rao_tables import read_rao_table
    from .correlation.replaying import replay
    from .correlation.scores import compare
    from .correlation.tolerances import Tolerances
    from .diagnosis.causes import find_causes, find_slips
    from .drift.in_a_sea import drift_in_sea
    from .drift.regular_waves import mean_drift
    from .dynamics.modes import natural_periods
    from .dynamics.statics import static_properties
    from .model.model_file import load_model, with_parameters
    from .prediction.at_speed import added_resistance, predict_speeds
    from .prediction.raos import predict
    from .prediction.response_statistics import response_in_sea
    from .prediction.section_waves import reflection_and_transmission
    from .studies.ballast import active_ballast
    from .studies.operating_limits import operability
    from .studies.polar import speed_polar
    from .studies.sweeps import sweep
    from .studies.wind import wind_heel
    from .updating.files import write_damping, write_model
    from .updating.fit import fit_parameters
    from .updating.from_decays import MeasuredDecay, update_from_decays
else:
    __getattr__, __dir__ = public_names(
        __name__,
        {
            "MeasuredDecay": "updating.from_decays",
            "Tolerances": "correlation.tolerances",
            "active_ballast": "studies.ballast",
            "added_resistance": "prediction.at_speed",
            "compare": "correlation.scores",
            "drift_in_sea": "drift.in_a_sea",
            "find_causes": "diagnosis.causes",
            "find_slips": "diagnosis.causes",
            "fit_parameters": "updating.fit",
            "load_model": "model.model_file",
            "mean_drift": "drift.regular_waves",
            "natural_periods": "dynamics.modes",
            "operability": "studies.operating_limits",
            "predict": "prediction.raos",
            "predict_speeds": "prediction.at_speed",
            "read_rao_table": "correlation.rao_tables",
            "reflection_and_transmission": "prediction.section_waves",
            "replay": "correlation.replaying",
            "response_in_sea": "prediction.response_statistics",
            "speed_polar": "studies.polar",
            "static_properties": "dynamics.statics",
            "sweep": "studies.sweeps",
            "update_from_decays": "updating.from_decays",
            "wind_heel": "studies.wind",
            "with_parameters": "model.model_file",
            "write_damping": "updating.files",
            "write_model": "updating.files",
        },
    )
