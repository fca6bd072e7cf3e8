"""The section on conventions and methods. It describes only what this campaign used."""

from collections.abc import Iterator

from ...core.provenance import version
from ..study import Study
from .document import Block, Bullets, say

_CONVENTIONS = (
    "Axes are right-handed, with z up from still water. The heading is the direction to which the waves "
    "travel, from +x towards +y.",
    "A response is Re(X exp(iωt)). An RAO is per unit wave amplitude, and its phase is the lead over the "
    "incident elevation at the body's origin. Motions are those of the centre of gravity, and moments are "
    "about it, unless a point is named.",
    "Spectra are one-sided and per hertz. Significant means four standard deviations: a double amplitude.",
)
_METHODS = {
    "quality": (
        "Every record is checked for gaps, spikes, clipping, frozen and dead channels, drift and uneven "
        "time. A small fault is repaired or left out, and a large one stops the result; each run lists what "
        "was found."
    ),
    "wave": (
        "Regular waves: the period and the steady window are found from the data, and a mean and three "
        "harmonics are fitted by least squares. Two or more gauges are split into an incident and a "
        "reflected wave by least squares, and the incident wave is carried to the body by linear theory."
    ),
    "sea": (
        "Irregular waves: spectra are by Welch's method with Hann windows. An RAO is the cross-spectrum with "
        "the incident wave over that wave's spectrum, and is left out where the wave has no energy. Points "
        "of low coherence are drawn faint and are not scored."
    ),
    "events": (
        "Statistics are those of the samples in each run's window. A peak is the farthest sample between two "
        "crossings of the mean. A linear, narrow-banded response has peaks that follow Rayleigh's law."
    ),
    "simulation": (
        "A simulation is brought to the run's scale by Froude's law. In irregular waves its time shift is "
        "the one with the highest correlation at the periods of the waves, and a large start-up is left out. "
        "Traces are compared at up to 40 samples a wave; statistics take every sample of each."
    ),
    "accelerometers": (
        "Accelerometers give motions by a least-squares fit of a rigid body, with the part due to gravity "
        "from tilt taken off."
    ),
    "decay": (
        "Decays: ẍ + 2ζ₁ωẋ + qẋ|ẋ| + ω²x = 0 is fitted from the release onwards, with the equilibrium. "
        "The decrement δ is the mean for a cycle, and ζ = δ / √(4π² + δ²)."
    ),
    "model": (
        "Models are solved in the frequency domain. Drag and quadratic damping are linearised for each run's "
        "own wave height or sea in the scores, and for the median regular wave in the curves."
    ),
    "speed": (
        "At speed, RAOs stand at the waves' own periods, and theory is taken at each test's mean speed. "
        "Strips follow Salvesen, Tuck and Faltinsen, and their added resistance Gerritsma and Beukelman."
    ),
    "table": ("Tables of RAOs are interpolated as complex values, and are never extrapolated."),
}


def methods_section(study: Study) -> Iterator[Block]:
    """The conventions, then the methods."""
    outcomes = [outcome for _, outcome in study.good_runs()]
    used = {name for outcome in outcomes for name in outcome.results} | ({"quality"} if outcomes else set())
    used |= {"model" if prediction.table.model else "table" for prediction in study.predictions}
    used |= {"speed" for _, index in study.correlations if study.groups[index].course.speed}
    used |= {"simulation"} if study.simulations else set()
    if any("(accelerometers)" in name for outcome in outcomes for name in outcome.facts.get("sources", ())):
        used.add("accelerometers")
    yield Bullets(
        [[text] for text in (*_CONVENTIONS, *(text for name, text in _METHODS.items() if name in used))]
    )
    yield say(
        f"Made by tanktest {version()} from {study.campaign.path.name}, SHA-256 {study.campaign.sha256}. "
        "Its manual gives the equations and each method's limits.",
        style="note",
    )
