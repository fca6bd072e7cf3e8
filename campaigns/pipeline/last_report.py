"""What a report gave, and knowing that it is up to date without working it out again.

Every job's arguments come from a new study, so its key covers theirs. The folder must be as it was left, too.
"""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path

from pydantic import TypeAdapter

from ...core.errors import InputError
from ...core.notices import Notice
from ...core.provenance import version
from ...core.public.notebook import ShownInNotebooks
from ..engine.cache import Cache
from ..engine.outcome import Outcome
from ..engine.packing import pack
from ..engine.workers import local_cores
from ..formats.editions import FORMATS, is_open
from ..formats.output_folder import OutputFolder
from ..study import Diagnosis, Study, Verdict

OF_THE_FILES = "the report's files"  # the source of warnings that belong to no run or prediction
_FILES_AT_ONCE = 4  # that are hashed; more would only make a disk seek


@dataclass(frozen=True)
class Report(ShownInNotebooks):
    """What `write_report` wrote, and what it found.

    Attributes
    ----------
    page : Path
        The first of `documents`.
    results : Path
        The file `results.nc`, whose groups `load` opens.
    runs : tuple of str
        The ids of the runs.
    analysed : tuple of str
        Those that were not in the cache.
    failures : dict
        Why each run, prediction or file that failed could not be done.
    findings : tuple of str
        The sentences of the summary.
    warnings : dict
        The warnings of each run or prediction, by its name.
    simulated : bool
        Whether any record is simulated.
    verdicts : tuple of Verdict
        One for each prediction and channel.
    diagnoses : tuple of Diagnosis
        The likely causes of disagreements, the likeliest first.
    documents : tuple of Path
        The page, the PDF and the Word file that were written.
    """

    page: Path
    results: Path
    runs: tuple[str, ...]
    analysed: tuple[str, ...]
    failures: dict[str, str]
    findings: tuple[str, ...]
    warnings: dict[str, tuple[Notice, ...]]
    simulated: bool
    verdicts: tuple[Verdict, ...] = ()
    diagnoses: tuple[Diagnosis, ...] = ()
    documents: tuple[Path, ...] = ()
    _errors: tuple[tuple[list[str], str], ...] = field(default=(), repr=False)  # each reason once, to print


def input_files(study: Study) -> list[Path]:
    """The files that the campaign names, those that they lead to, and those in a trial's folders."""
    files = study.campaign.files().union(*(prediction.files for prediction in study.predictions))
    for run in (run for run in study.runs if run.kind == "trial"):
        from ..sea_trial.files import find_files

        with suppress(InputError):  # the run will fail, and say why
            named = (*run.files, *filter(None, [run.pattern]), *run.trial.files, *run.trial.buoy)
            files.update(find_files(named))
    return sorted(files, key=str)


def inputs_key(
    study: Study, paths: list[Path], formats: tuple[str, ...], output: OutputFolder, cache: Cache
) -> str:
    """A hash of all that a report is made from. It shows the day's date, and where its files are."""
    with ThreadPoolExecutor(min(local_cores(), _FILES_AT_ONCE)) as threads:
        files = list(zip(map(str, paths), threads.map(cache.file_hash, paths), strict=True))
    folder, today = (str(output.path), str(output.path.absolute())), f"{datetime.now(UTC):%Y-%m-%d}"
    return cache.key("report", study, files, folder, formats, today, version())


def _folder_key(inputs: str, output: OutputFolder, cache: Cache) -> str:
    beside = sorted(output.path.iterdir())
    documents = [path for path in beside if path.suffix[1:] in FORMATS and path.stem.startswith("report")]
    records = [path for path in beside if path.name.startswith(".") and path.suffix == ".json"]
    own = [output.path / name for name in output.own_files()]
    return cache.key(
        own, records, [(path, is_open(path)) for path in documents], cache.entry_stamps(but=inputs)
    )


def remember_report(report: Report, inputs: str, output: OutputFolder, cache: Cache) -> None:
    """Keep what the report that was just made gave."""
    cache.store(
        inputs, pack(Outcome(facts={"report": asdict(report), "folder": _folder_key(inputs, output, cache)}))
    )


def last_report(inputs: str, output: OutputFolder, cache: Cache) -> Report | None:
    """What the last report gave, if making it again would change nothing."""
    stored = cache.load(inputs)
    if stored is None or stored.facts["folder"] != _folder_key(inputs, output, cache):
        return None
    cache.store_hashes()
    return replace(TypeAdapter(Report).validate_python(stored.facts["report"]), analysed=())
