"""The models in a line's JSON, and each task's times for them."""

from typing import Any, NamedTuple

from talbp.errors import InputError, some
from talbp.formats.draft import Draft, shown
from talbp.formats.text.json_rules import Values, as_object
from talbp.formats.text.json_text import each, keyed
from talbp.limits import MAX_MODELS, at_most
from talbp.model.models import Model
from talbp.units import Time

_STAND_IN = 1
"""For the plain time of a task that has none. Every model then has its own."""


class TimesByModel(NamedTuple):
    row: int
    times: dict[str, Any]
    has_plain_time: bool


def take_times(tasks: list[dict[str, Any]]) -> list[TimesByModel]:
    """Removes the tasks' times by model and returns them, so that the tasks read like those of any line."""
    taken = []
    for row, task in enumerate(tasks):
        if isinstance(task.get("times"), dict):
            taken.append(TimesByModel(row, task.pop("times"), has_plain_time=task.get("time") is not None))
            task["time"] = _STAND_IN if task.get("time") is None else task["time"]
    return taken


def read_models(data: dict[str, Any], timed: list[TimesByModel], draft: Draft, values: Values) -> None:
    """A model that a task's times leave out takes the task's plain time, or else skips the task."""
    shares: dict[str, Time] = {}
    faults = len(draft.faults)
    each(data, "models", draft, lambda model: _add_model(model, shares, values))
    at_most(len(shares), MAX_MODELS, "models")
    if len(draft.faults) > faults or not (shares or timed):
        return
    if not shares:
        example = '[{"name": "base", "share": 6}]'
        draft.fault("models", f'the tasks have times by model, so "models" must list them, as in {example}')
        return
    if len(data["tasks"]) != len(draft.tasks):
        draft.fault("tasks", 'with models, each object in "tasks" must be one task with an "id" of its own')
        return
    times: dict[str, dict[str, Time]] = {name: {} for name in shares}
    for row, given, has_plain_time in timed:
        try:
            _add_times(draft.tasks[row].id, given if has_plain_time else dict.fromkeys(shares) | given, times, values)
        except InputError as error:
            draft.fault(f"tasks[{row}]", str(error))
    for number, name in enumerate(shares):
        if not any(name in task.times for task in timed) and not all(task.has_plain_time for task in timed):
            draft.fault(f"models[{number}]", f"no task has a time for the model {shown(name)}")
    draft.models = [Model(name, share, times[name]) for name, share in shares.items()]


def _add_model(given: object, shares: dict[str, Time], values: Values) -> None:
    model = keyed(as_object(given, "a model", '{"name": "base", "share": 6}'))
    if model.keys() != {"name", "share"} or model["name"] is None:
        raise InputError("a model has the keys name and share")
    name, share = str(model["name"]), model["share"]
    if name in shares:
        raise InputError(f"model {name} is listed twice")
    if isinstance(share, str):
        share = share.strip().removesuffix("%")
    shares[name] = Model(name, values.number(share, f"the share of model {name}")).share


def _add_times(task: str, given: dict[str, Any], times: dict[str, dict[str, Time]], values: Values) -> None:
    for name, time in given.items():
        if name not in times:
            raise InputError(f"task {task} has a time for {shown(name)}, but the models are {some(times)}")
        if type(time) is not int or time < 0:
            time = 0 if time is None else values.number(time, f"the time of task {task} for model {name}")
        times[name][task] = time
