"""What each of talbp's JSON objects holds. Reading, writing and the schemas all follow from this."""

from typing import Annotated, Literal

from msgspec import UNSET, Meta, Struct, UnsetType, field

from talbp.limits import MAX_ARCS, MAX_COPIES, MAX_COUNT, MAX_MODELS, MAX_POSITIONS, MAX_STATIONS, MAX_TASKS, MAX_TICKS
from talbp.model.result import Objective, Status

LINE_VERSION = 3


def _told(description: str) -> Meta:
    return Meta(description=description)


Name = Annotated[str, Meta(min_length=1)]
Id = Name | int
Pair = Annotated[list[Id], Meta(min_length=2, max_length=2)]
Number = Annotated[int, Meta(ge=0, le=MAX_TICKS)] | Annotated[float, Meta(ge=0, le=MAX_TICKS)]
Moment = Annotated[int, Meta(ge=-MAX_TICKS, le=MAX_TICKS)] | Annotated[float, Meta(ge=-MAX_TICKS, le=MAX_TICKS)]
Whole = Annotated[int, Meta(ge=0)]
Count = Annotated[int, Meta(ge=1, le=MAX_COUNT)]
Copies = Annotated[int, Meta(ge=1, le=MAX_COPIES)]
StationNumber = Annotated[int, Meta(ge=1, le=MAX_STATIONS)]
Place = Annotated[Name | StationNumber, _told('Such as 2, "2L", "2-4", "2 Under" or "ST140 R".')]
PairTime = tuple[Id, Id, Number]


class Data(Struct, forbid_unknown_fields=True, omit_defaults=True, kw_only=True):
    pass


class Task(Data, kw_only=True):
    id: Id
    time: Annotated[Number | None, _told("It holds for every model that times leaves out.")] = None
    times: Annotated[dict[str, Number | None] | None, _told("By model. With 0, the model skips the task.")] = None
    side: Annotated[str | None, _told("L, R, or E for either.")] = None
    name: str | None = None
    operation: Annotated[str | None, _told("One operator does its tasks, with no other between them.")] = None
    crew: Annotated[int, Meta(ge=1, le=MAX_POSITIONS, description="The operators who do the task together.")] = 1
    positions: Annotated[list[Name] | None, _told("In place of a side: the positions that may lead it.")] = None
    option: Annotated[str | None, _told("Only products with this option need the task.")] = None
    deviation: Annotated[Number, _told("The standard deviation of the time.")] = 0


class Station(Data, kw_only=True):
    name: str = ""
    positions: Annotated[list[Name] | None, _told("By default the sides of the line.")] = None
    copies: Copies = 1


class Model(Data, kw_only=True):
    """Only the ratios of the shares count."""

    name: Name
    share: Number


class Option(Data, kw_only=True):
    name: Name
    rate: Annotated[float, Meta(ge=0, le=1, description="The share of the products that have the option.")]


class Shift(Data, kw_only=True):
    """The takt is (time - breaks) / demand."""

    time: Number
    breaks: Number = 0
    demand: Number | None = None


class Setups(Data, kw_only=True):
    """Rows of the task before, the task after, and the time. A pair that is not listed has none."""

    forward: list[PairTime] = []
    backward: Annotated[list[PairTime], _told("From an operator's last task to the first on the next product.")] = []


class Changeover(Data, kw_only=True):
    """A set-up between tasks of different classes, such as zones or tools."""

    name: Name
    classes: Annotated[dict[str, str | None], _told("By task id.")]
    times: Annotated[list[PairTime], _told("Rows of the class before, the class after, and the time.")] = []
    time: Annotated[Number, _told("Between classes that times does not list.")] = 0


class Worker(Data, kw_only=True):
    name: Name
    time_factor: Number = 1
    times: Annotated[dict[str, Number], _told("By task id, in place of the task's time and the factor.")] = {}
    cannot: list[Id] = []
    at: Place | None = None


class Rule(Data, tag_field="kind"):
    pass


class Fixed(Rule, tag="fixed"):
    task: Id
    stations: list[Place]


class Forbidden(Rule, tag="forbidden"):
    task: Id
    stations: list[Place]


class Closed(Rule, tag="closed"):
    station: StationNumber | Name
    side: Annotated[str | None, _told("A position, or E for all.")] = None


class SameStation(Rule, tag="same_station"):
    tasks: Pair


class Apart(Rule, tag="apart"):
    tasks: Pair


class Synchronous(Rule, tag="synchronous"):
    tasks: Pair


class Distance(Rule, tag="distance"):
    tasks: Pair
    min: Whole | None = None
    max: Whole | None = None


class Capacity(Rule, tag="capacity", kw_only=True):
    name: str | None = None
    max: Number
    at: Annotated[dict[str, Number], _told("Other limits, by place.")] = {}
    amounts: dict[str, Number]


class Tool(Rule, tag="tool", kw_only=True):
    name: str | None = None
    count: Count | None = None
    tasks: list[Id]
    at: Annotated[list[Place], _told("Where the tool is installed.")] = []
    shared: Annotated[bool, _told("Whether one tool serves all positions of its station.")] = False


class ToolsPerStation(Rule, tag="tools_per_station"):
    max: Count
    tools: Annotated[dict[str, list[Id]], _told("The tasks that need each tool.")]


Restriction = (
    Fixed | Forbidden | Closed | SameStation | Apart | Synchronous | Distance | Capacity | Tool | ToolsPerStation
)


class Span(Data):
    start: Moment
    end: Moment


class Row(Data, kw_only=True):
    """A task in its place. A crew's task has a row for each member."""

    task: Id
    station: Annotated[int | Name, _told("Its number, from 1. A file may give its name instead.")]
    station_name: str | None = None
    side: Annotated[str | None, _told("The position, such as L or Under.")] = None
    start: Moment | None = None
    end: Moment | None = None
    sequence: Annotated[Moment | None, _told("In a file, its rank in the operator's working order.")] = None
    helper: bool = False
    worker: str | None = None
    models: Annotated[dict[str, Span] | None, _told("Each model's times. The row's own are their means.")] = None


class Limits(Data, kw_only=True):
    station_limit: StationNumber | None = None
    cycle_time_limit: Number | None = None
    operator_limit: Annotated[int, Meta(ge=1, le=MAX_TASKS)] | None = None
    copy_limit: Copies | None = None
    overload: Number | None = None
    sides: Literal[1, 2] | None = None
    copies: Annotated[list[Copies], _told("Of each station, from the first.")] = []


class Balance(Limits, kw_only=True):
    """A balance, with the limits that it was made for."""

    ordered: Annotated[bool, _told("Whether the rows of each operator stand in working order.")] = False
    names: Annotated[dict[str, str | None], _told('Of stations, under "3", and of workplaces, under "3L".')] = {}
    assignments: list[Row]


class Line(Data, kw_only=True):
    """A line in the form that talbp writes. Ids must also be unique and known, and arcs form no loop."""

    schema: str | None = field(default=None, name="$schema")
    version: Annotated[int, Meta(ge=1, le=LINE_VERSION)] | None = None
    name: str | None = None
    revision: str | None = None
    sides: Annotated[Literal[1, 2] | None, _told("By default 2 if anything names a side.")] = None
    stations: Annotated[StationNumber | None, _told("By default those of the layout.")] = None
    cycle_time: Annotated[Number | None, _told("The takt. It is the question where no stations are given.")] = None
    unit: Annotated[str | None, _told("The unit of all times.")] = None
    shift: Shift | None = None
    layout: Annotated[list[Station], Meta(max_length=MAX_STATIONS)] = []
    models: Annotated[list[Model], Meta(max_length=MAX_MODELS)] = []
    options: list[Option] = []
    overload: Annotated[Number | None, _told("By how many per cent a product may run over the cycle time.")] = None
    tasks: Annotated[list[Task], Meta(max_length=MAX_TASKS)]
    precedence: Annotated[list[Pair], Meta(max_length=MAX_ARCS, description="Predecessor, successor.")] | None = None
    assumed_arcs: Annotated[bool, _told("Whether the arcs were assumed from balances.")] = False
    split_operations: Annotated[list[str], _told("Operations that need not stay whole.")] = []
    setups: Setups | None = None
    changeovers: list[Changeover] = []
    workers: list[Worker] = []
    restrictions: list[Restriction] | None = None
    locked: Annotated[list[Id], _told("Tasks that rebalancing leaves where they are today.")] = []
    move_costs: Annotated[dict[str, Number], _told("By task id. A task that is left out costs 1 to move.")] = {}
    today: Balance | None = None
    extras: Annotated[dict[str, dict[str, str | int | float | bool | None]], _told("By header and task id.")] = {}


class Move(Data, kw_only=True):
    """Of a task, of the tasks of an operation, or of a worker, who may have no place before or after."""

    task: str | None = None
    operation: str | None = None
    tasks: list[str] = []
    worker: str | None = None
    before: str | None = field(name="from")
    after: str | None = field(name="to")
    from_name: Annotated[str | None, _told("The same place by the plant's name.")] = None
    to_name: str | None = None


class Today(Data, kw_only=True):
    """The balance that was rebalanced."""

    cycle_time: Number | UnsetType | None = UNSET
    station_limit: StationNumber | UnsetType | None = UNSET
    ordered: bool | UnsetType = UNSET
    copies: list[Copies] = []
    broken: list[str] | UnsetType = UNSET
    new_tasks: list[str] | UnsetType = UNSET
    dropped_tasks: list[str] | UnsetType = UNSET
    assignments: list[Row]


class Result(Data, kw_only=True):
    """What solve, rebalance and check print with --json. A figure that does not apply is null or left out."""

    version: Literal[1] | UnsetType = UNSET
    status: Annotated[Status | Literal["broken"], _told("check gives feasible or broken.")]
    objective: Annotated[Objective | UnsetType, _told("What was minimised.")] = UNSET
    cycle_time: Number | UnsetType | None = UNSET
    stations: Annotated[int | UnsetType | None, _told("The last station that holds a task.")] = UNSET
    operators: Annotated[Whole | UnsetType | None, _told("Each copy of a station counts.")] = UNSET
    lower_bound: Annotated[Number | UnsetType | None, _told("No balance has a lower value of the objective.")] = UNSET
    gap: Annotated[Number | UnsetType | None, _told("How far the objective lies above the bound, as a share.")] = UNSET
    efficiency: Annotated[Number | UnsetType | None, _told("The share of the operators' time that is work.")] = UNSET
    station_limit: StationNumber | None = None
    cycle_time_limit: Number | None = None
    operator_limit: Count | None = None
    copy_limit: Copies | None = None
    move_limit: Whole | None = None
    overload: Number | None = None
    operator_bound: Annotated[Whole | None, _told("No balance that is as good has fewer operators.")] = None
    operators_proven: bool | None = None
    move_cost: Number | None = None
    shortest_cycle_time: Annotated[Number | None, _told("The shortest found, where none meets the takt.")] = None
    sides: Literal[1, 2] | None = None
    split: Annotated[list[str], _told("The operations that were free to be divided.")] = []
    absent: Annotated[list[str], _told("The workers who were left out.")] = []
    seconds: Number | None = None
    method: str | None = None
    seed: Whole | None = None
    copies: Annotated[list[Copies], _told("Of each station, from the first.")] = []
    conflict: Annotated[list[str] | None, _told("With infeasible: what cannot hold together.")] = None
    broken: Annotated[list[str] | None, _told("What a checked balance or the closest attempt breaks.")] = None
    warnings: list[str] | None = None
    notes: list[str] = []
    moves: Annotated[Whole | UnsetType | None, _told("How many tasks change their workplace.")] = UNSET
    moved: list[Move] | None = None
    moved_operations: list[Move] = []
    moved_workers: list[Move] = []
    renumbering: Annotated[list[Whole], _told("The new number of each of today's stations; 0 if it is closed.")] = []
    today: Today | None = None
    closest: Annotated[Balance | None, _told("Where no balance was found, the closest attempt.")] = None
    assignments: Annotated[list[Row], _told("The rows of each operator stand in working order.")]


class ErrorFault(Data):
    place: str
    cause: str


class Graph(Data):
    """What graph prints with --json."""

    tasks_with_no_arc: list[str]
    redundant_arcs: Annotated[list[Pair], _told("Arcs that follow from the others.")]
    warnings: list[str]


class Column(Data):
    column: Annotated[str, _told("Its letters.")]
    header: str
    role: str
    of: Annotated[str, _told("The model, limit or worker that the column is about.")]


class Table(Data):
    """Rows count from 1."""

    sheet: str
    kind: str
    address: str
    header_row: Whole | None
    rows: list[Whole]
    ids: Annotated[list[str], _told("In a table about tasks, the task of each row.")]
    columns: list[Column]
    left_out: Annotated[dict[str, str], _told("The reason for each row that is not read.")]


class Value(Data):
    """A cell with a label."""

    sheet: str
    cell: str
    label: str
    value: str
    role: str
    of: str


class Choice(Data):
    label: str
    flags: list[str]


class Question(Data):
    place: str
    text: str
    choices: list[Choice]


class Inspection(Data):
    """What inspect prints with --json."""

    file: str
    answers: Annotated[str | None, _told("The file of saved answers that was applied.")]
    tables: list[Table]
    values: list[Value]
    questions: list[Question]
    faults: list[ErrorFault]
    read: Annotated[str | None, _told("What was read, in one line, if the file gives a line.")]
    warnings: list[str]


class Error(Data):
    message: str
    faults: list[ErrorFault]


class Refusal(Data):
    """What any command prints with --json in place of its answer, if it fails."""

    error: Error
