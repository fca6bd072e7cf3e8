"""Responses over a table of sea states, and the fraction of the time for which they keep within limits."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ...core.conventions import Attr
from ...core.errors import InputError
from ...core.notices import Notice, warnings_of, with_warnings
from ...core.results import channel_coordinates, result_channel
from ...core.seas import SeaState
from ...core.units import to_si
from ..dynamics.labels import described, model_attributes
from ..dynamics.system import System, build_system
from ..model.model_file import Model, with_parameters
from ..model.study_tables import Limit
from ..prediction.response_statistics import SeaResponse
from ..prediction.sea_spectra import sea_of

_LARGEST_ANGLE = np.pi  # rad; more is degrees typed without their unit

Seas = Sequence[SeaState | Mapping[str, Any]]


def gathered_warnings(by_case: Mapping[str, Iterable[Notice]]) -> list[Notice]:
    """Each kind of warning once, with the cases that gave it."""
    cases: dict[tuple[str, str | None], dict[str, Notice]] = {}
    for case, notices in by_case.items():
        for notice in notices:
            cases.setdefault((notice.code, notice.channel), {}).setdefault(case, notice)
    gathered = []
    for found in cases.values():
        (first_case, first), *others = found.items()
        if len(found) < len(by_case) or len(set(found.values())) > 1:
            also = f" Likewise for {', '.join(case for case, _ in others)}." if others else ""
            first = replace(first, message=f"for {first_case}, {first.message}{also}")
        gathered.append(first)
    return gathered


def _with_seas(model: Model, seas: Seas | None) -> Model:
    if seas is not None:
        model = with_parameters(model, {"seas": list(seas)})
    if not model.seas:
        raise InputError(f"{model.source}: has no sea states. Add [[seas]], each with hs and tp.")
    return model


def _sea_table(system: System, kind: str) -> xr.Dataset:
    seas = system.model.seas
    variables = {
        "hs": described("sea", [sea.significant_height for sea in seas], "significant wave height", "m"),
        "tp": described("sea", [sea.peak_period for sea in seas], "peak period", "s"),
    }
    fractions = np.array([sea.share or 0 for sea in seas])
    if fractions.any():
        variables["share"] = described("sea", fractions / fractions.sum(), "fraction of the time", "1")
    return xr.Dataset(
        variables,
        {"sea": np.array(list(system.model.named_seas), dtype=object)},
        model_attributes(system, kind),
    )


def responses_in_seas(
    model: Model,
    *,
    seas: Seas | None = None,
    at: Sequence[float | str] | None = None,
    quantity: str = "displacement",
) -> xr.Dataset:
    """`significant`, `highest_tenth` and `likeliest_maximum` of each `channel` in each `sea` of the model."""
    system = build_system(_with_seas(model, seas))
    results = {
        f"sea {name}": SeaResponse(system, sea_of(sea), sea.heading).statistics(at, quantity)
        for name, sea in system.model.named_seas.items()
    }
    table = _sea_table(system, "responses")
    for name in ("significant", "highest_tenth", "likeliest_maximum"):
        table[name] = xr.concat([result[name][1:] for result in results.values()], "sea").transpose(
            "channel", ...
        )
    table.attrs[Attr.REFERENCE_POINT] = next(iter(results.values())).attrs[Attr.REFERENCE_POINT]
    return with_warnings(table, gathered_warnings({name: warnings_of(one) for name, one in results.items()}))


def _allowed(limit: Limit, unit: str, source: str) -> float:
    try:
        allowed = to_si(limit.value, unit)
    except InputError as error:
        raise InputError(f"{source}, limit '{limit.label}': {error}") from None
    if allowed <= 0 or (unit == "rad" and allowed > _LARGEST_ANGLE):
        raise InputError(
            f"{source}, limit '{limit.label}': {allowed:g} {unit} cannot be a limit. Give one above zero, "
            'and an angle with its unit, as in "30 deg".'
        )
    return allowed


def operability(
    model: Model, *, seas: Seas | None = None, limits: Sequence[Mapping[str, Any]] | None = None
) -> xr.Dataset:
    """Hold the responses in each sea against their limits, and give the fraction of the time within them.

    Parameters
    ----------
    model : Model
        The body, from `load_model`.
    seas : list, optional
        In place of the file's `[[seas]]`. Each is a `SeaState`, or a dict of that table's keys, such as `hs`
        (m), `tp` (s), `heading` (rad) and `share`.
    limits : list of dict, optional
        In place of the file's `[[limits]]`, each with that table's keys, as in
        `{"channel": "pitch", "value": "5 deg"}`. A limit is on the significant double amplitude, unless it
        names another `statistic`.

    Returns
    -------
    xarray.Dataset
        `channel` lists the limits.

        - On `channel` and `sea`: the response's `value` in the channel's `unit`, and `utilisation`, which is
          that over the `limit`.
        - On `sea`: `hs` (m), `tp` (s), and `within_limits` (1 or 0).
        - If the seas have a `share`: `operability`, the fraction of the time within all limits, and
          `limit_operability` for each.
    """
    model = _with_seas(model if limits is None else with_parameters(model, {"limits": list(limits)}), seas)
    if not model.limits:
        raise InputError(f"{model.source}: has no limits. Add [[limits]], each with a channel and a value.")
    system = build_system(model)
    notices: dict[str, list[Notice]] = {}
    values, units = np.empty((len(model.limits), len(model.seas))), {}
    for column, (name, sea) in enumerate(model.named_seas.items()):
        solved = SeaResponse(system, sea_of(sea), sea.heading)
        for row, limit in enumerate(model.limits):
            result = solved.statistics(limit.at, limit.quantity, only=limit.channel)
            own = result_channel(result, limit.channel)
            values[row, column], units[limit.label] = own[limit.statistic], own["unit"].item()
            notices[f"sea {name}"] = [*notices.get(f"sea {name}", []), *warnings_of(result)]
    allowed = np.array([_allowed(limit, units[limit.label], model.source) for limit in model.limits])
    kept = values <= allowed[:, None]

    table = _sea_table(system, "operability").assign_coords(channel_coordinates(list(units), units.values()))
    table.coords["statistic"] = (
        "channel",
        np.array([limit.statistic for limit in model.limits], dtype=object),
    )
    table["value"] = (("channel", "sea"), values, {Attr.LONG_NAME: "response", Attr.CHANNEL_UNITS: "{unit}"})
    table["limit"] = ("channel", allowed, {Attr.LONG_NAME: "limit", Attr.CHANNEL_UNITS: "{unit}"})
    table["utilisation"] = described(
        ("channel", "sea"), values / allowed[:, None], "response over limit", "1"
    )
    table["within_limits"] = described(
        "sea", kept.all(axis=0).astype(float), "within all limits (1 = yes)", "1"
    )
    if "share" in table:
        fractions = table["share"].values
        table["limit_operability"] = described(
            "channel", kept @ fractions, "fraction of the time within this limit", "1"
        )
        table["operability"] = described(
            (), kept.all(axis=0) @ fractions, "fraction of the time within all limits", "1"
        )
    return with_warnings(table, gathered_warnings(notices))
