"""What all pages share: the campaign as its files now are, its records, and the analysis of all its runs."""

import importlib
import threading
from collections import OrderedDict
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Self

from ...acquisition.journal.files import is_live, journals_in, run_of, unfinished_parts
from ...core.errors import InputError, TanktestError
from ...core.files import existing_file
from ..config.campaign import Campaign, load_campaign
from ..engine.cache import Cache
from ..engine.jobs import JobRunner, failure_text
from ..engine.outcome import Outcome
from ..engine.packing import unpack
from ..engine.workers import Workers, local_cores
from ..formats.output_folder import CACHE
from ..pipeline.inputs import new_study
from ..pipeline.preparation import Prepared
from ..pipeline.run_job import RunInputs, run_jobs
from ..pipeline.watching import snapshot, stamps_of
from ..study import Study
from .lone_record import RecordOptions, guessed_run, unknown_run

_SECONDS_BETWEEN_LOOKS = 1.0
_RECORDS_IN_MEMORY = 4  # a run, its waves alone, a run laid over it, and the one before


class _BorrowedCache(Cache):
    """Reads the report's cache, and keeps what is new in memory. Looking at a campaign leaves no file."""

    def __init__(self, folder: Path) -> None:
        self._new: dict[str, bytes] = {}
        super().__init__(folder)

    def has(self, key: str) -> bool:
        return key in self._new or super().has(key)

    def load(self, key: str) -> Outcome | None:
        return unpack(self._new[key]) if key in self._new else super().load(key)

    def store(self, key: str, packed: bytes) -> None:
        self._new[key] = packed


def _import_analyses() -> None:
    for name in ("scipy.signal", "scipy.optimize", "scipy.interpolate", "scipy.stats"):
        importlib.import_module(name)


class OpenCampaign:
    """A campaign file, or one record as a campaign of one run.

    `study` is replaced whenever a file changes, and has no results; `outcomes` and then `compared` follow.
    `recordings` are the runs that are being recorded. `problem` says why the files cannot be read at present.
    Records are read by `reader` and analysed by `analyst`, so that neither holds up a zoom or each other.
    """

    def __init__(self, path: Path, options: RecordOptions | None = None) -> None:
        path = run_of(path.absolute())
        self.path = path / "campaign.toml" if path.is_dir() else path
        self.has_file = self.path.suffix.lower() == ".toml"
        if path.is_dir() and not self.path.exists():
            raise InputError(
                f"{path}: holds no campaign.toml. Write one with `tanktest init`, or name a record."
            )
        if self.has_file or not unfinished_parts(self.path):
            existing_file(self.path)
        self._options = options or RecordOptions()
        if self.has_file and self._options != RecordOptions():
            raise InputError(
                f"{self.path}: a campaign file states its own scale and how its records are read. "
                "Leave out those options."
            )
        self.awaits_guess = not self.has_file
        self._stamps = self._look()
        self.study = new_study(self._load())
        self.outcomes: dict[str, Outcome] = {}
        self.compared: Study | None = None
        self.problem = ""
        self.recordings = self._recordings()
        self.reader, self.analyst = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
        self._records: OrderedDict[tuple[str, str], tuple[Study, Prepared]] = OrderedDict()
        self._reading, self._loading = threading.Lock(), threading.Lock()
        self._loaded: Future[None] | None = None
        self._closed, self._is_due = threading.Event(), threading.Event()
        self._workers = Workers(max(local_cores() - 1, 1), apart=True)

    def __enter__(self) -> Self:
        study = self.study
        for run in [run for run in study.runs or study.campaign.runs if run.file][:1]:  # while the page loads
            inputs = RunInputs.of(
                run, study.campaign, study.by_configuration.get(run.configuration, study.conditions)
            )
            self.reader.submit(self.prepared, study, inputs, run.id)
        for work in (self._watch, self._analyse_all):
            threading.Thread(target=work, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()
        for pool in (self.reader, self.analyst):
            pool.shutdown(wait=False, cancel_futures=True)
        self._workers.stop()

    def prepared(self, study: Study, inputs: RunInputs, run_id: str) -> Prepared:
        """The whole record of a run that is related to that of `inputs`, as the report analyses it."""
        key = run_id, inputs.run.configuration
        with self._reading:  # the netCDF library serves one thread at a time
            if self._records.get(key, (None,))[0] is not study:
                self._records[key] = study, inputs.prepared(run_id)
            self._records.move_to_end(key)
            if len(self._records) > _RECORDS_IN_MEMORY:
                self._records.popitem(last=False)
            return self._records[key][1]

    def load_analyses(self) -> None:
        """Wait until the reader has imported the analyses. Two threads that import scipy at once can fail."""
        self._loaded = self._loaded or self.reader.submit(_import_analyses)
        self._loaded.result()

    def note(self, study: Study, run_id: str, outcome: Outcome) -> None:
        """Take a page's analysis of a run as the campaign file states it, and go on to the others."""
        with self._loading:
            if study is self.study:
                self.outcomes.setdefault(run_id, outcome)
        self.analyse_all()

    def analyse_all(self) -> None:
        """Start on the other runs, if that is still to do. A page asks once its own run is done."""
        if self.has_file and self.compared is None:
            self._is_due.set()

    def reload(self) -> None:
        """Take the files as they are now. While they have an error, the last good campaign stays."""
        with self._loading:
            self._stamps = self._look()
            try:
                study = new_study(self._load())
            except Exception as error:  # noqa: BLE001 - the page shows it, and the next edit may cure it
                self.problem = failure_text(error)
            else:
                self.outcomes, self.compared, self.problem, self.study = {}, None, "", study
            self.recordings, self.awaits_guess = self._recordings(), not self.has_file

    def guess(self) -> None:
        """Find the kind of a lone record, and its channels' roles. If that fails, it stays unknown."""
        self.load_analyses()
        with self._loading, self._reading:
            if self.awaits_guess:
                self.awaits_guess = False
                with suppress(TanktestError):
                    self.study = new_study(guessed_run(self.path, self._options))

    def _load(self) -> Campaign:
        return load_campaign(self.path) if self.has_file else unknown_run(self.path, self._options)

    def _look(self) -> object:
        return snapshot(self.path) if self.has_file else stamps_of([self.path])

    def _recordings(self) -> dict[str, Path]:
        """By the run's id or, for a recording that the campaign does not list yet, by its file's name."""
        ids = {run.file: run.id for run in self.study.campaign.runs if run.file}
        if not self.has_file:
            is_on = any(map(is_live, unfinished_parts(self.path).values()))
            return {ids[self.path]: self.path} if is_on else {}
        folders = {self.path.parent, *(file.parent for file in ids if not file.exists())}
        files = {run_of(journal) for folder in folders for journal in journals_in(folder)}
        return {ids.get(file, file.name): file for file in sorted(files) if is_live(file)}

    def _watch(self) -> None:
        last = self._stamps
        while not self._closed.wait(_SECONDS_BETWEEN_LOOKS):
            try:
                recordings, look = self._recordings(), self._look()
                has_ended = self.recordings.keys() - recordings.keys()
                if has_ended or (look != self._stamps and look == last):  # a file that still grows can wait
                    self.reload()
                self.recordings, last = recordings, look
            except (OSError, InputError) as error:  # a network drive may be away for a while
                self.problem, self._stamps = str(error), None

    def _analyse_all(self) -> None:
        cache = _BorrowedCache(self.path.with_name("report") / CACHE)
        while self._is_due.wait():
            self._is_due.clear()
            with self._loading:
                study, outcomes = self.study, self.outcomes
            try:
                if self.compared is None:
                    self.load_analyses()
                    self._analyse(study, outcomes, JobRunner(cache, self._workers))
            except Exception as error:  # noqa: BLE001 - the page shows it, and each run still opens
                self.problem = failure_text(error)

    def _analyse(self, study: Study, outcomes: dict[str, Outcome], runner: JobRunner) -> None:
        """A few runs at a time, so that the list fills as they end and an edit need not wait for all."""
        from ..pipeline.stages import correlated

        runs, count = [run for run in study.runs if run.kind != "trial"], local_cores()
        for first in range(0, len(runs), count):
            if self.study is not study or self._closed.is_set():
                return
            jobs = run_jobs(study, runs[first : first + count], runner.cache)
            outcomes |= runner.do("runs", jobs)
        in_tank = replace(
            study.campaign, runs=tuple(run for run in study.campaign.runs if run.kind != "trial")
        )
        compared = correlated(in_tank, runner) if runs else study
        with self._loading:
            if self.study is study:
                outcomes |= compared.outcomes
                self.compared = compared
