import math

import numpy as np
import pint
import pytest
from hypothesis import given, seed
from hypothesis import strategies as st

from tanktest.core import InputError
from tanktest.core.unit_names import AMBIGUOUS, ANY_CASE, EXACT
from tanktest.core.units import conversion, dimensions_of, to_si, unit_name

FOOT, POUND, G = 0.3048, 0.45359237, 9.80665  # exact, by definition


@pytest.mark.parametrize(
    ("typed", "unit", "factor"),
    [
        ("v", "V", 1),
        ("mV", "V", 1e-3),
        ("Nm", "N*m", 1),
        ("kN-m", "N*m", 1e3),
        ("m/s2", "m/s^2", 1),
        ("m/s²", "m/s^2", 1),
        ("m s-2", "m/s^2", 1),
        ("ms⁻²", "m/s^2", 1),
        ("°", "rad", math.pi / 180),
        ("DEG/S", "rad/s", math.pi / 180),
        ("kgf", "N", G),
        ("g", "m/s^2", G),
        ("MM", "m", 1e-3),
        ("mN", "N", 1e-3),
        ("MN", "N", 1e6),
        ("lb/ft^3", "kg/m^3", POUND / FOOT**3),
        ("slug ft^2", "kg*m^2", POUND * G * FOOT),
        ("kgm2", "kg*m^2", 1),
        ("kt", "m/s", 1852 / 3600),
        ("rpm", "rad/s", math.tau / 60),
        ("mV/V", "V/V", 1e-3),
        ("%", "1", 0.01),
        ("rads-1", "rad/s", 1),
        ("mms^-1", "m/s", 1e-3),
        ("km h-1", "m/s", 1 / 3.6),
        ("kNs/m", "N*s/m", 1e3),
        ("kNms/rad", "N*m*s/rad", 1e3),
        ("kNs2/m2", "kg/m", 1e3),
        ("N/m/s", "N*s/m", 1),
        ("Nm/rad/s", "N*m*s/rad", 1),
        ("kN-m/deg/s", "N*m*s/rad", 180e3 / math.pi),
        ("N/m/s^2", "kg", 1),
        ("N*s^2/m/s", "N*s/m", 1),
        ("kg/m/s", "kg/m/s", 1),
        ("m/s/s", "m/s^2", 1),
        ("microstrain", "1", 1e-6),
        ("µε", "1", 1e-6),
        ("mg", "m/s^2", G / 1000),
        ("mg/l", "kg/m^3", 1e-3),
        ("g/cm3", "kg/m^3", 1e3),
        ("g kg-1", "1", 1e-3),
        ("g^2/Hz", "m^2/s^3", G**2),
        ("lb-ft", "N*m", POUND * G * FOOT),
        ("mmH2O", "Pa", G),
        ("in H₂O", "Pa", 25.4 * G),
        ("mmHg", "Pa", 133.322387415),
        ("degree_C", "degC", 1),
        ("degrees Celsius", "degC", 1),
        ("degrees_true", "rad", math.pi / 180),
        ("degree_N", "degrees_north", 1),
        ("meters second-1", "m/s", 1),
        ("kg.m2.s-1", "m^2*kg/s", 1),
        ("(kN-m)", "N*m", 1e3),
        ("(-)", "1", 1),
        ("N-m/(rad/s)", "N*m*s/rad", 1),
        ("rev/min", "rad/s", math.tau / 60),
        ("Mg/m^3", "kg/m^3", 1e3),
    ],
)
def test_units_as_labs_type_them(typed, unit, factor):
    assert (conversion(typed).unit, conversion(typed).factor) == (unit, pytest.approx(factor))


@pytest.mark.parametrize(
    "typed", ["counts", "H0", "Grad", "ton", "a", "9**9**9", "m//s", "(m", "", "__import__"]
)
def test_an_unknown_or_ambiguous_unit_stays_unknown(typed):
    assert conversion(typed) is None


@pytest.mark.parametrize(
    ("text", "like", "value"),
    [
        ("595.9 lb", "kg", 595.9 * POUND),
        ("14.73 lb/ft", "N/m", 14.73 * POUND * G / FOOT),
        ("5 g", "kg", 0.005),
        ("1,309,041 lb", "kg", 1309041 * POUND),
        ("0,586 m", "m", 0.586),
        ("59 °F", "degC", 15),
        ("15 kn", "m/s", 15 * 1852 / 3600),
        ("15 kN", "N", 15e3),
        ("288 K", "degC", 14.85),
        ("288 K", "K", 288),
        ("3 N/m/s", "N*s/m", 3),
        ("3 N/m/s", "kg/s^3", 3),
        ("3 lb/ft/s", "N*s/m", 3 * POUND * G / FOOT),
        ("2 mV/ms-2", "V/(m/s^2)", 2e-3),
        ("2 nm", "m", 3704),
        ("2 mg", "kg", 2e-6),
        ("1 N*m/deg", "N*m/rad", 180 / math.pi),
    ],
)
def test_the_use_settles_a_symbol_with_two_meanings(text, like, value):
    assert to_si(text, like) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "like", "message"),
    [
        ("1,234 m", "m", "thousands or decimals"),
        ("2 rad/s", "Hz", "wrong kind"),
        ("3 furlongs", "m", "unknown unit"),
    ],
)
def test_a_doubtful_quantity_is_refused(text, like, message):
    with pytest.raises(InputError, match=message):
        to_si(text, like)


SYMBOLS = st.sampled_from(sorted((ANY_CASE | EXACT).keys() - AMBIGUOUS.keys()))
SIMPLE_SYMBOLS = SYMBOLS.filter(lambda symbol: "(" not in (ANY_CASE | EXACT)[symbol])


@given(SYMBOLS, SYMBOLS)
def test_a_quotient_converts_as_its_parts_do(above, below):
    whole, parts = conversion(f"({above})/({below})"), (conversion(above), conversion(below))
    assert whole.factor == pytest.approx(parts[0].factor / parts[1].factor)
    assert dimensions_of(unit_name(whole.dimensions)) == whole.dimensions
    assert conversion(whole.unit).factor == pytest.approx(1)


@seed(14)
@given(SYMBOLS, SIMPLE_SYMBOLS, st.integers(1, 3))
def test_the_spellings_of_udunits_and_openfast_mean_the_same(first, second, power):
    plain = conversion(f"({first})/({second})^{power}")
    for typed in (f"{first} {second}-{power}", f"{first}.{second}^-{power}", f"({first}/{second}**{power})"):
        found = conversion(typed, plain.unit)
        assert found.factor == pytest.approx(plain.factor), typed


@seed(14)
@given(
    st.sampled_from(["N", "kN", "kN-m", "Nm", "lbf", "mV"]), st.sampled_from(["m", "mm", "ft", "deg", "rad"])
)
def test_a_load_per_rate_needs_no_brackets(load, motion):
    bracketed = conversion(f"{load}/({motion}/s)")
    for typed in (f"{load}/{motion}/s", f"{load}/{motion}s-1", f"{load} s/{motion}"):
        assert (conversion(typed).unit, conversion(typed).factor) == (
            bracketed.unit,
            pytest.approx(bracketed.factor),
        )


@given(st.text("mskgN*/^()-+.012 ²°", max_size=12))
def test_no_text_crashes_the_parser(text):
    found = conversion(text)
    assert found is None or math.isfinite(found.factor)


@pytest.mark.parametrize(
    ("typed", "unit", "factor"), [("K N/M", "N/m", 1e3), ("k N m", "N*m", 1e3), ("M Pa", "Pa", 1e6)]
)
def test_a_prefix_may_stand_apart(typed, unit, factor):
    found = conversion(typed)
    assert (found.unit, found.factor) == (unit, pytest.approx(factor))


def test_everyday_units_convert_as_pint_converts_them():
    registry, random = pint.UnitRegistry(), np.random.default_rng(0)
    symbols = ["m", "mm", "cm", "kg", "s", "min", "hour", "Hz", "rad", "deg", "N", "kN", "Pa", "W", "V"]
    symbols += ["percent", "millisecond", "nautical_mile", "knot", "foot", "inch", "metric_ton", "lbf", "kgf"]
    for first in symbols:
        second, third = random.choice(symbols, 2)
        text = f"{first}^2*{second}/({third}*s^3)"
        found, base = conversion(text), registry.Quantity(1.0, text).to_base_units()
        assert found.factor == pytest.approx(base.magnitude, rel=1e-14), text
        assert {name: power for name, power in found.dimensions._asdict().items() if power} == dict(
            base.unit_items()
        )
    assert conversion("lbm*gn").factor == pytest.approx(POUND * G, rel=1e-14)
