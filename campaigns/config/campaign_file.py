"""The tables of a campaign file. docs/toml-files.md lists every key."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from ...core.fields import (
    Angle,
    AnyCase,
    Area,
    Duration,
    Frequency,
    Mass,
    Point,
    Positive,
    PositiveLength,
    RelativePath,
    Seconds,
    Speed,
    beside_file,
    in_unit,
)
from ...core.names import fold
from ...core.programme import Programme
from ...core.sensors import Sensor
from ...core.toml_files import Table, VersionedFile
from ...core.water import Water
from ...theory.correlation.tolerances import Tolerances
from .derived_tables import DerivedTable, PointTable, StatisticsTable
from .run_keys import BenchKeys, TrialTable

Size = Annotated[Literal["model", "full"], AnyCase]
Kind = Literal[
    "waves", "regular", "irregular", "extremes", "wave_calibration", "decay", "zero", "trial",
    "fixed_body", "forced", "towing", "swing", "pendulum", "inclining", "pull_out",
]  # fmt: skip
ReportSection = Literal[
    "summary", "model", "sensors", "runs", "wave_calibration", "decays", "other_tests", "trials", "raos",
    "responses", "correlation", "simulations", "design", "uncertainty", "methods",
]  # fmt: skip
Abscissa = Literal[
    "period", "frequency", "omega", "encounter_frequency", "encounter_omega",
    "wavelength", "wavenumber", "nondimensional_frequency",
]  # fmt: skip
# Runs are often numbered, and `id = 101` means the same as `id = "101"`.
Name = Annotated[str, BeforeValidator(lambda v: str(v) if type(v) is int else v), Field(min_length=1)]
Names = Annotated[tuple[Name, ...], BeforeValidator(lambda v: v if isinstance(v, list | tuple) else [v])]
Fraction = Annotated[float, in_unit("1"), Field(ge=0, lt=1)]


class ChannelTable(Sensor):
    """A channel's sensor and corrections: value = gain * calibrated reading, `delay` seconds earlier."""

    label: str | None = None
    unit: str | None = None
    calibration: RelativePath | None = None
    gain: float = 1.0
    delay: Seconds = 0.0
    uncertainty: Fraction | None = None
    impact_threshold: float | str | None = None
    use: bool = True

    @field_validator("gain")
    @classmethod
    def _not_zero(cls, gain: float) -> float:
        if gain == 0:
            raise ValueError("a gain of 0 erases the channel. To leave it out, write use = false.")
        return gain


class ReadingTable(Table):
    """What the record files do not say of themselves; the same as the commands' options."""

    rate: Frequency | None = None
    names: Names | None = None
    time_column: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    date_order: str | None = None


class RunTable(Programme, BenchKeys):
    """One run, or many by `pattern` or `log`. An entry with only an `id` amends an earlier run."""

    id: Name | None = None
    file: Path | tuple[Path, ...] | None = None
    pattern: RelativePath | None = None
    log: RelativePath | None = None
    kind: Annotated[Kind, AnyCase] | None = None
    configuration: str = ""
    notes: str = ""
    use: bool = True
    duration: Duration | None = None
    size: Size | None = None
    wind: Speed | None = None
    current: Speed | None = None
    reading: ReadingTable = Field(default_factory=ReadingTable)
    channels: dict[str, ChannelTable] = Field(default_factory=dict)
    zero: Annotated[Names, Field(max_length=2)] = ()
    channel: Name | None = None
    start: Seconds | None = None
    end: Seconds | None = None
    period: Duration | None = None
    resolution: Frequency | None = None
    gauges: Names | None = None
    waves_alone: Name | None = None
    calm: Name | None = None
    peaks: tuple[float | str, float | str] | None = None
    cycles: Annotated[float, Positive] | None = None
    inertia: float | str | None = None
    restoring: float | str | None = None
    trial: TrialTable = Field(default_factory=TrialTable)
    hs_tolerance: Fraction = 0.05
    tp_tolerance: Fraction = 0.05

    @field_validator("file", mode="before")
    @classmethod
    def _one_or_several(cls, given: Any, info: ValidationInfo) -> Any:
        listed = given if isinstance(given, list | tuple) else [given]
        if given is not None and not (listed and all(isinstance(one, str | Path) for one in listed)):
            raise ValueError('give a file\'s name in quotes, or a list such as ["wave.csv", "heave.csv"].')
        files = tuple(beside_file(one, info) for one in listed)
        return files if len(files) > 1 else files[0]

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        sources = [key for key in ("file", "pattern", "log", "peaks") if getattr(self, key) is not None]
        if len(sources) > 1:
            raise ValueError(f"{' and '.join(sources)} cannot be in one entry. Keep one of them.")
        if self.id and (self.pattern or self.log):
            raise ValueError("runs from a pattern or a log bring their own ids. Remove id.")
        if (self.peaks is None) != (self.cycles is None):
            raise ValueError("a stopwatch decay needs both peaks and cycles. Add the one that is missing.")
        return self


class BodyTable(Table):
    """The model as tested, at its own size. `width` is that across the flow, for Reynolds numbers."""

    cog: Point | None = None
    length: PositiveLength | None = None
    width: PositiveLength | None = None
    mass: Annotated[Mass, Positive] | None = None
    wetted_area: Area | None = None


class RaoSource(Table):
    """What a table of RAOs does not say of itself, and corrections to what it says."""

    name: Name
    size: Size = "full"
    configuration: str | None = None
    heading: Angle | None = None
    speed: Annotated[Speed, Field(ge=0)] | None = None
    notes: str = ""
    phase: Annotated[Literal["lead", "lag"], AnyCase] = "lead"
    per: Annotated[Literal["amplitude", "height"], AnyCase] = "amplitude"
    frequency_factor: Annotated[float, Positive] = 1.0
    gains: dict[str, float] = Field(default_factory=dict)
    sheet: str | None = None
    length: PositiveLength | None = None
    body: Annotated[int, Field(ge=1)] = 1
    first_column: Annotated[str, AnyCase] | None = None


class MeasurementTable(RaoSource):
    """RAOs that were measured elsewhere, such as those of an old report."""

    table: RelativePath

    @property
    def file(self) -> Path:
        """The table."""
        return self.table


class UpdateTable(Table):
    """How to update a model: from decay runs (true means all), then by fitting `fit` to `runs`."""

    decays: bool | Names = False
    fit: Names = ()
    runs: Names = ()

    @model_validator(mode="after")
    def _says_how(self) -> Self:
        if bool(self.fit) != bool(self.runs) or not (self.decays or self.fit):
            raise ValueError("give decays = true, or the parameters to fit and the runs to fit them to.")
        return self


class PredictionTable(RaoSource):
    """A model file or a table of RAOs. With no `configuration` it is compared with every one."""

    name: Name = "theory"
    model: RelativePath | None = None
    table: RelativePath | None = None
    parameters: dict[str, Any] = Field(default_factory=dict)
    headings: tuple[Angle, ...] = ()
    at: Point | None = None
    points: dict[str, Point] = Field(default_factory=dict)
    periods: tuple[Duration, Duration] | None = None
    wave_height: PositiveLength | None = None
    update: UpdateTable | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.model is None) == (self.table is None):
            raise ValueError("give either model (a model file) or table (a table of RAOs).")
        model_keys = {"parameters", "headings", "points", "periods", "wave_height", "update"}
        if self.table and (needless := sorted(model_keys & self.model_fields_set)):
            raise ValueError(f"{needless[0]} needs a model file, and this prediction is a table. Remove it.")
        table_keys = {"sheet", "length", "body", "first_column"}
        if self.model and (needless := sorted(table_keys & self.model_fields_set)):
            raise ValueError(f"{needless[0]} is for a table, and this prediction is a model file. Remove it.")
        return self

    @property
    def file(self) -> Path:
        """The model file or the table."""
        return self.model or self.table or Path()


class SimulationTable(Table):
    """A result in the time domain, to set beside a run. `channels` maps its channels to the run's.

    `start`, `end`, `shift` and `at` are at the simulation's own scale, and `start` and `end` on its clock.
    """

    name: Name = "simulation"
    file: RelativePath
    run: Name
    size: Size = "full"
    channels: dict[str, Name] = Field(default_factory=dict)
    units: dict[str, str] = Field(default_factory=dict)
    gains: dict[str, float] = Field(default_factory=dict)
    reading: ReadingTable = Field(default_factory=ReadingTable)
    at: Point | None = None
    start: Seconds | None = None
    end: Seconds | None = None
    shift: Seconds | None = None
    notes: str = ""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        targets = [fold(name) for name in self.channels.values()]
        if twice := [name for name in self.channels.values() if targets.count(fold(name)) > 1]:
            raise ValueError(f"two of its channels are set beside '{twice[0]}'. Keep one of them.")
        if self.start is not None and self.end is not None and self.start >= self.end:
            raise ValueError("start is not before end. Correct one of them.")
        if 0 in self.gains.values():
            raise ValueError("a gain of 0 erases the channel. To leave it out, remove it from channels.")
        return self


class PublishedTable(Table):
    """A value from another report. It is compared with `result` of the run or prediction that `of` names."""

    label: str
    value: float | str
    of: Name | None = None
    result: str | None = None
    select: dict[str, float | str] = Field(default_factory=dict)
    size: Size = "full"
    note: str = ""

    @model_validator(mode="after")
    def _names_ours(self) -> Self:
        if (self.of is None) != (self.result is None):
            raise ValueError("of and result go together. Give both, or neither and a note.")
        return self


class ReportSettingsTable(Table):
    """The report's front matter and axes, and the engineer's own text for each section."""

    client: str = ""
    author: str = ""
    logo: RelativePath | None = None
    template: RelativePath | None = None
    size: Size = "full"
    units: Annotated[Literal["si", "us"], AnyCase] = "si"
    abscissa: Annotated[Abscissa, AnyCase] = "period"
    seas_drawn: Annotated[int, Field(ge=0)] = 8
    assumptions: tuple[str, ...] = ()
    text: dict[Annotated[ReportSection, AnyCase], str] = Field(default_factory=dict)


class CampaignFile(VersionedFile):
    """`scale` is full scale over model scale. Runs, channels and `body` are at model scale."""

    title: str = ""
    scale: Annotated[float, Positive] | None = None
    setup: RelativePath | None = None
    water: Water = Field(default_factory=Water)
    full_size_water: Water = Field(default_factory=Water)
    body: BodyTable = Field(default_factory=BodyTable)
    channels: dict[str, ChannelTable] = Field(default_factory=dict)
    balances: tuple[RelativePath, ...] = ()
    derived: dict[str, DerivedTable] = Field(default_factory=dict)
    points: dict[str, PointTable] = Field(default_factory=dict)
    statistics: StatisticsTable = Field(default_factory=StatisticsTable)
    defaults: RunTable = Field(default_factory=RunTable)
    runs: tuple[RunTable, ...] = ()
    measurements: tuple[MeasurementTable, ...] = ()
    predictions: tuple[PredictionTable, ...] = ()
    simulations: tuple[SimulationTable, ...] = ()
    published: tuple[PublishedTable, ...] = ()
    printed: tuple[PublishedTable, ...] = ()  # the older name of `published`
    tolerances: Tolerances = Field(default_factory=Tolerances)
    report: ReportSettingsTable = Field(default_factory=ReportSettingsTable)

    @property
    def sources(self) -> tuple[PredictionTable | MeasurementTable, ...]:
        """The predictions and the published measurements."""
        return (*self.predictions, *self.measurements)

    @property
    def published_values(self) -> dict[str, PublishedTable]:
        """The entries under either name, by their place in the file, such as "published[2]"."""
        lists = {"published": self.published, "printed": self.printed}
        return {
            f"{key}[{n}]": one for key, entries in lists.items() for n, one in enumerate(entries, start=1)
        }

    @field_validator("scale", mode="before")
    @classmethod
    def _ratio(cls, given: Any) -> Any:
        return given.strip().removeprefix("1:") if isinstance(given, str) else given
