"""Adding channels to a run from expressions. Their units follow from those of the channels and constants."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import xarray as xr

from ...core.arrays import Floats
from ...core.conventions import Attr
from ...core.errors import InputError
from ...core.names import matches
from ...core.notices import Notice, WarningCode, with_warnings
from ...core.provenance import source_of, with_history
from ...core.run import channel_names, unit_of
from ...core.units import Dimensions, conversion, dimensions_of, unit_name
from ..timeseries.filters import zero_phase
from .expression import Expression, Term, parse_expressions, unknown_channel
from .inputs import SoundChannels, sound_channels
from .operations import Operand, applied

_NOISE_BAND = 0.3  # of the rate; a record that is sampled well holds only noise above this
_SAME_FACTOR = 1e-3  # relative; it allows for 3.14, 57.3 and 9.81
_MUCH_NOISE = 0.04  # of the variance, in that band; with the noise below it, the deviation is 4 % high


def derive_channels(run: xr.Dataset, expressions: Mapping[str, str]) -> xr.Dataset:
    """Add channels that are worked out from the others.

    Parameters
    ----------
    run : xarray.Dataset
        The record, as `read_run` or `make_run` gives it.
    expressions : dict
        An expression for each new name, as in `{"power": "Fz * derivative(Heave)"}`. Channels are in SI and
        radians. Constants carry their units, as in `Heave - 1.2 m * Pitch`, and are at the scale of the run.
        One expression may use another's channel. docs/statistics.md lists the functions.

    Returns
    -------
    xarray.Dataset
        The run with the new channels. Their SI units follow from the expressions.

    Notes
    -----
    An expression is parsed, and never run as Python.
    """
    places = {name: f"{source_of(run)}, derived channel '{name}'" for name in expressions}
    for name, expression in parse_expressions(expressions, places).items():
        run = with_derived(run, name, expression)[0]
    return run


def with_derived(run: xr.Dataset, name: str, expression: Expression) -> tuple[xr.Dataset, bool]:
    """The run with one more channel, and whether that is linear in the channels that it uses."""
    if name in run.variables or not name.strip():
        raise InputError(f"{expression.where}: the name '{name}' is taken or empty. Choose another.")
    names = {term.text: _channel_of(term, run, expression) for term in expression.channels}
    inputs = sound_channels(run, list(dict.fromkeys(names.values())))
    evaluation = _Evaluation(run, expression, names, inputs)
    result = evaluation.of(expression.root)
    if result.is_constant:
        expression.fail(expression.root, "the expression gives one value, not a channel. Use a channel.")
    unit = unit_name(result.dimensions)
    if unit == "K" and any(unit_of(run[one]) == "degC" for one in names.values()):
        unit = "degC"
    channel = inputs.channel(result.values, unit, **{Attr.DESCRIPTION: expression.text})
    run = with_history(run.assign({name: channel}), f"{name} = {' '.join(expression.text.split())}")
    notices = [*inputs.repairs, *_warnings(name, expression, result.values, inputs)]
    notices += _converted_twice(name, expression, {typed: run[one] for typed, one in names.items()})
    return with_warnings(run, notices), result.is_linear


def _channel_of(term: Term, run: xr.Dataset, expression: Expression) -> str:
    names = channel_names(run)
    if len(found := matches(term.text, names)) != 1:
        if found:
            expression.fail(term, f"'{term.text}' could be {' or '.join(found)}. Type it exactly.")
        expression.fail(term, unknown_channel(term.text, names))
    first = matches(expression.channels[0].text, names)[0]
    if run[found[0]].dims != run[first].dims:
        expression.fail(term, f"{found[0]} and {first} lie on different clocks. Align the record first.")
    if conversion(unit_of(run[found[0]]) or "") is None:
        remedy = "Give it one, with --unit or under [channels]."
        expression.fail(term, f"the unit of {found[0]} is unknown in {source_of(run)}. {remedy}")
    return found[0]


@dataclass(frozen=True)
class _Evaluation:
    run: xr.Dataset
    expression: Expression
    names: dict[str, str]
    inputs: SoundChannels

    def of(self, term: Term) -> Operand:
        # A long sum leans to the left, and is walked in a loop so that its length costs no depth.
        chain = []
        while term.kind == "call":
            chain.append(term)
            term = term.arguments[0]
        result = self._leaf(term)
        for call in reversed(chain):
            operands = [result, *map(self.of, call.arguments[1:])]
            try:
                result = applied(call.text, operands, self.inputs.clock.time)
            except InputError as error:
                self.expression.fail(call, str(error))
        return result

    def _leaf(self, term: Term) -> Operand:
        if term.kind == "channel":
            name = self.names[term.text]
            return Operand(self.inputs.values[name], dimensions_of(str(unit_of(self.run[name]))))
        if both := [symbol for symbol in term.later_symbols if symbol in self.run.data_vars]:
            self.expression.fail(
                term,
                f"'{both[0]}' could be part of the unit, or the channel. Put the unit in square brackets, "
                "as in 9.81 [m/s^2].",
            )
        if (found := conversion(term.text) if term.text else None) is None:
            return Operand(np.array(term.value), Dimensions())
        return Operand(np.array(term.value * found.factor + found.offset), found.dimensions)


def _converted_twice(
    name: str, expression: Expression, channels: Mapping[str, xr.DataArray]
) -> Iterator[Notice]:
    """People convert by habit, as in Pitch * pi / 180. But a channel is in SI as soon as it is read."""
    terms = list(expression.root.walk())
    products = [term for term in terms if term.kind == "call" and term.text in ("*", "/")]
    inner = {id(one) for term in products for one in term.arguments}
    for product in (term for term in products if id(term) not in inner):
        used = [channels[term.text] for term in product.walk() if term.kind == "channel"]
        units = ["deg", *(one.attrs.get(Attr.SOURCE_UNITS, "") for one in used)] if used else []
        numbers = list(_plain_logarithms(product, 1))
        # The conversion may stand beside other numbers, as in 0.5 * Pitch * pi / 180.
        sizes = [abs(sum(numbers)), *map(abs, numbers), *(abs(a + b) for a, b in combinations(numbers, 2))]
        for unit in units:
            factor = abs(math.log(found.factor)) if (found := conversion(unit)) else 0.0
            if found and factor and any(abs(size - factor) < _SAME_FACTOR for size in sizes):
                message = (
                    f"seems to convert between {unit} and {found.unit} by a plain number. Units are "
                    f"converted for you, so it would be wrong by a factor of {math.exp(factor):.4g}. "
                    "Take that number out, or give it its unit."
                )
                yield Notice(WarningCode.UNUSUAL_UNIT, message, name)
                return


def _plain_logarithms(term: Term, sign: int) -> Iterator[float]:
    """Of each factor of a product that is a number with no unit; negative for a divisor."""
    while term.kind == "call" and term.text in ("*", "/"):
        yield from _plain_logarithms(term.arguments[1], sign if term.text == "*" else -sign)
        term = term.arguments[0]
    if term.kind == "constant" and not term.text and term.value > 0:
        yield sign * math.log(term.value)


def _warnings(name: str, expression: Expression, values: Floats, inputs: SoundChannels) -> Iterator[Notice]:
    functions = {term.text for term in expression.root.walk() if term.kind == "call"}
    known = np.isfinite(values)
    lost = np.flatnonzero(~known & np.isfinite(sum(inputs.values.values())))
    if lost.size:
        cause = "a gap ends an integral, or " if "integral" in functions else ""
        message = (
            f"has no value at {lost.size} of {values.size} samples, where {cause}it divides by zero or takes "
            "a root of a negative value. Check the expression."
        )
        yield Notice(WarningCode.GAP, message, name, *map(float, inputs.clock.time[lost[[0, -1]]]))
    is_moving = (
        all(np.nanstd(np.diff(one)) <= np.nanstd(one) for one in inputs.values.values())
        if known.any()
        else False
    )
    if "derivative" in functions and is_moving and (variance := values[known].var()) > 0:
        quick = zero_phase(values, inputs.rate, high_pass=_NOISE_BAND * inputs.rate)
        if (fraction := quick[known].var() / variance) > _MUCH_NOISE:
            message = (
                f"{100 * fraction:.0f} % or more of its variance is noise, which the derivative has "
                "magnified. Filter the channel first, as in derivative(lowpass(Heave, 3 Hz))."
            )
            yield Notice(WarningCode.NOISE_MAGNIFIED, message, name)
