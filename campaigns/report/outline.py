"""The report's sections, in their order."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, datetime

from ..study import Study
from .agreement import correlation_section
from .design import design_section
from .document import Block, Document, Section, say
from .drift import drift_section
from .in_waves import overlay_figures, raos_section, under_way_section, waves_section
from .left_out import left_out_section
from .methods import methods_section
from .records import marked_blocks, records_section, with_notes
from .resistance_scores import resistance_section
from .seas import heights_section, seas_section
from .setting import model_section, runs_section, sensors_section
from .simulations import simulations_section
from .still_water import decays_section, other_tests_section
from .summary.findings import Findings, overflow_section, summary_section
from .trials import trials_section
from .uncertainty import budget_section, uncertainty_section

_APPENDICES = ("findings", "left_out", "heights", "budget", "records")


def sections_of(study: Study, findings: Findings) -> list[Section]:
    """Every section, with all but the overlays and the engineer's own text."""
    tables = study.campaign.tables
    contents: dict[str, tuple[str, Iterable[Block]]] = {
        "summary": ("Summary", summary_section(study, findings)),
        "model": ("Model, scale and water", model_section(study)),
        "sensors": ("Sensors and calibrations", sensors_section(study)),
        "runs": ("Runs and their quality", runs_section(study)),
        "wave_calibration": ("Wave calibration", waves_section(study)),
        "decays": ("Decays", decays_section(study)),
        "other_tests": (
            "Captive, dry and static tests",
            [*other_tests_section(study), *under_way_section(study)],
        ),
        "trials": ("Sea trials", trials_section(study)),
        "raos": ("Response amplitude operators", raos_section(study)),
        "responses": ("Responses in irregular waves", seas_section(study)),
        "correlation": (
            "Correlation" if tables.sources else "Likely causes",
            [*correlation_section(study), *resistance_section(study), *drift_section(study)],
        ),
        "simulations": ("Simulations against the test", simulations_section(study)),
        "design": ("Models and design studies", design_section(study)),
        "uncertainty": ("Uncertainty", uncertainty_section(study)),
        "methods": ("Conventions and methods", methods_section(study)),
        "findings": ("All findings", overflow_section(study, findings)),
        "left_out": ("What was left out", left_out_section(study)),
        "heights": ("Heights and periods of the responses in seas", heights_section(study)),
        "budget": ("Uncertainty budget", budget_section(study)),
        "records": ("Each run in detail", records_section(study)),
    }
    return [
        Section(name, title, list(with_notes(marked_blocks(blocks, study))), appendix=name in _APPENDICES)
        for name, (title, blocks) in contents.items()
    ]


def compose(study: Study, drafted: Iterable[Section], logo: str | None) -> Document:
    """A section with nothing to show and no text of the engineer's is left out."""
    tables = study.campaign.tables
    own_text = {str(name): text for name, text in tables.report.text.items()}
    sections = []
    for section in drafted:
        texts = own_text.get(section.name, "").split("\n\n")
        paragraphs = [say(text.strip(), style="own") for text in texts if text.strip()]
        overlays = overlay_figures(study) if section.name == "raos" else ()
        if everything := [*paragraphs, *overlays, *section.blocks]:
            sections.append(replace(section, blocks=everything))
    facts = {
        "Client": tables.report.client,
        "Author": tables.report.author,
        "Scale": f"1:{tables.scale:g}" if tables.scale else "",
        "Date": f"{datetime.now(UTC):%Y-%m-%d}",
    }
    title = tables.title or study.campaign.path.parent.name
    stated = [(label, value) for label, value in facts.items() if value]
    return Document(title, "Correlation report", stated, study.simulated, logo, sections)
