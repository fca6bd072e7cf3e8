"""The role that a channel's name and unit suggest, in the spellings that labs use."""

import re
from collections.abc import Sequence

from ...core.conventions import DOFS
from ...core.names import fold
from ...core.sensors import ROLE_UNITS
from ...core.tables.cells import words_of
from ...core.units import likeliest_conversion

# These say nothing of what is measured, so the name alone decides.
RAW_UNITS = (None, "V", "V/V", "A", "1")
WIND, CURRENT, PRESSURE = "wind", "current", "pressure"
_UNITS = ROLE_UNITS | {WIND: "m/s", CURRENT: "m/s", PRESSURE: "Pa"}

# Each pattern is matched against whole words, in lower case and without accents.
_MOTIONS = {
    "surge": "surge|cavalement|langsbewegung|jaging|deriva longitudinal|продольн\\w*|纵荡",
    "sway": "sway|embardee|querbewegung|svaiing|поперечн\\w*|横荡",
    "heave": "heave|sinkage|pilonnement|tauch\\w*|hiv|arfada|sussulto|вертикальн\\w*|垂荡",
    "roll": "roll|heel|roulis|rollen|rollwinkel|rull|balanceo|rollio|крен|бортов\\w*|横摇",
    "pitch": "pitch|trim|tangage|stampf\\w*|stamp|cabeceo|beccheggio|дифферент|килев\\w*|纵摇",
    "yaw": "yaw|lacet|gier\\w*|gir|guinada|imbardata|рыскание|[艏首]摇",
}
_SYMBOLS = {
    "roll": "phi|φ|r ?x|rot(?:ation)? ?x|x ?rot(?:ation)?",
    "pitch": "theta|θ|r ?y|rot(?:ation)? ?y|y ?rot(?:ation)?",
    "yaw": "psi|ψ|r ?z|rot(?:ation)? ?z|z ?rot(?:ation)?",
}
_AXES = {
    "x": f"x|long\\w*|drag|resistance|{_MOTIONS['surge']}|{_MOTIONS['roll']}",
    "y": f"y|lat|lateral|trans|transverse|side|{_MOTIONS['sway']}|{_MOTIONS['pitch']}",
    "z": f"z|vert\\w*|lift|{_MOTIONS['heave']}|{_MOTIONS['yaw']}",
}
# A quantity along an axis: the words for it, and the letters that stand directly before the axis.
_ALONG_AXES = {
    "acceleration": (r"acc\w*|beschl\w*|ускорение", "a|acc|accel"),
    "rate": (r"rate|gyr\w*|omega", "w|g|gyr|gyro"),
    "force": (r"forces?|f|load|kraft|drag|resistance|lift|сила", "f"),
    "moment": (r"moment|mom|m|torque|момент", "m|t"),
}
_NAMED = (
    ("wavemaker", r"wm|wave ?maker|paddle|flap|piston|wave ?board|batteur|wellenmaschine"),
    ("relative_wave", r"rw[a-z]?|rel|relative|relwave|rbm|run ?up|air ?gap|freeboard|green ?water"),
    (WIND, r"wind\w*|anemo\w*|vent|viento|vind|ветер|风速"),
    (CURRENT, r"current|curr|adv|flow|courant|stromung|течение|流速"),
    ("travel", r"carriage|travel|wagen\w*"),
    ("speed", r"speed|carriage|u|vs|vm|velocity|vel|geschwindigkeit"),
    (
        "tension",
        r"\w*tension|ten|tens|ml|line|moor\w*|fairlead|fairten|anchor|anchten|hawser|tether|tendon|leine"
        r"|ligne|натяжение",
    ),
    (PRESSURE, r"p|pr|pt|ps|press\w*|slam\w*|impact|druck"),
    (
        "wave",
        r"w[gphse]|whm|wave\w*|eta|zeta|η|ζ|elev\w*|probe|gauge|gage|sonde|sonda|welle\w*|pegel|houle|ola"
        r"|onda|b[oø]lge\w*|vag|golf\w*|волн\w*|\w*[波浪]\w*|free surface|water level|swl",
    ),
)
_PLAIN_UNITS = ("mm", "cm", "deg", "rad", "kN", "lbf", "Nm", "kNm", "Pa", "kPa", "mV")
_ENDINGS = {unit.lower(): unit for unit in _PLAIN_UNITS} | {unit: unit for unit in ("ft", "in", "N", "V")}
_ENDINGS |= {"m": "m", "ms2": "m/s^2", "mps2": "m/s^2", "mps": "m/s", "dps": "deg/s"}
_OF_A_PART = r"bld|blade|rotor|rudder|propeller|prop|gen|generator|pump|temp\w*|battery|supply|trig\w*|sync"
_DERIVED = r"vel|velocity|rate|dot|acc\w*|resid\w*|err\w*|std|target|demand|cmd|setpoint|theor\w*"


def _has(pattern: str, words: str) -> bool:
    return re.search(rf"(?<![^ ])(?:{pattern})(?![^ ])", words) is not None


def role_by_name(name: str, unit: str | None) -> str | None:
    """A role, or `WIND`, `CURRENT` or `PRESSURE`. One that does not fit the unit is never given."""
    words = " ".join(fold(word) for word in words_of(name))
    if _has(_OF_A_PART, words):
        return None
    is_raw = unit in RAW_UNITS
    for role in _candidates(words, unit):
        # A weight in kg, or an acceleration in g, is settled by the role that it is given.
        if is_raw or _UNITS.get(role, unit) == unit or (unit == "kg" and _UNITS.get(role) == "N"):
            return role
    return None


def units_by_ending(names: Sequence[str]) -> dict[str, str]:
    """The units in which names such as "heave_mm" end. An ending such as "_in" needs a second one."""
    found = {}
    for name in names:
        parts = re.fullmatch(r"(.+)[_ .-](\w+)", name)
        if not (parts and (unit := _ENDINGS.get(parts[2] if len(parts[2]) == 1 else parts[2].lower()))):
            continue
        # The rest of the name must not be of another quantity, as a gauge is in "WG_N".
        converted = likeliest_conversion(unit)
        if role_by_name(parts[1], converted.unit if converted else None) or not role_by_name(parts[1], None):
            found[name] = unit
    return found if len(found) > 1 else {name: unit for name, unit in found.items() if unit in _PLAIN_UNITS}


def _candidates(words: str, unit: str | None) -> list[str]:
    """Every role that the words could mean, the more particular first."""
    axis = next((axis for axis, pattern in _AXES.items() if _has(pattern, words)), None)
    named = [role for role, pattern in _NAMED if _has(pattern, words)]
    along = []
    for quantity, (pattern, letters) in _ALONG_AXES.items():
        if joined := re.search(rf"(?<![^ ])(?:{letters})([xyz])(?![^ ]| \d{{3}})", words):
            along.append(f"{quantity}_{joined[1]}")
        elif axis and (_has(pattern, words) or _UNITS[f"{quantity}_x"] == unit):
            along.append(f"{quantity}_{axis}")
    if _has(_DERIVED, words):
        return [role for role in named if role in ("wavemaker", WIND, CURRENT)] + along + (
            ["speed"] if "speed" in named and not axis else []
        )  # fmt: skip
    motions = [dof for dof, pattern in _MOTIONS.items() if _has(pattern, words)]
    motions += [dof for dof in DOFS[3:] if _has(_SYMBOLS[dof], words)]
    # Eta 1 to 6 are also the names of gauges, so only a rotation is known by its number.
    motions += [dof for n, dof in enumerate(DOFS[3:], 4) if unit == "rad" and _has(f"(?:eta|xi) {n}", words)]
    if bare := re.search(r"(?<![^ ])(?:pos|disp|d|t)?([xyz])(?:pos|cog|cg|g)?(?![^ ])", words):
        is_place = "wave" in named  # as in "WG x=3"
        motions += [] if is_place else [DOFS["xyz".index(bare[1]) + offset] for offset in (0, 3)]
    first = [role for role in named if role in ("wavemaker", "relative_wave", "tension")]
    # A gauge may be named for the carriage that it rides on, and a raw signal is more often its speed.
    named = [role for role in named if role != "travel" or (unit == "m" and "wave" not in named)]
    first += ["travel"] if "travel" in named else []
    return [*first, *along, *motions, *named]
