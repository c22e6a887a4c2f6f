"""The times of a line's tasks, for every model, made exact."""

import warnings
from collections.abc import Sequence
from itertools import chain
from operator import mul
from typing import NamedTuple

from talbp.errors import Fault, InputError, InputWarning, some
from talbp.limits import MAX_DECIMALS, MAX_MODELS, MAX_TICKS, at_most
from talbp.model.models import Mix, Model, whole_weights
from talbp.model.task import Task
from talbp.units import FINEST, Scale, Time, millionths

_MOST_NAMED = 5
_LINE_MAKER = 5
"""The level of the stack at which `Line(...)` was called."""


class Times(NamedTuple):
    tasks: tuple[Task, ...]
    models: tuple[Model, ...]
    scale: Scale
    longest: list[int]
    mix: Mix


def exact_times(tasks: Sequence[Task], models: Sequence[Model], faults: list[Fault]) -> Times:
    """A time that is at fault counts as 0."""
    ids = [task.id for task in tasks]
    cut: dict[str, None] = {}
    own = _in_millionths(ids, [task.time for task in tasks], "", cut, faults)
    fine = [_model_times(model, ids, own, cut, faults) for model in _checked(models, ids, faults)] or [own]
    if cut and not faults:
        message = f"times are cut off after {MAX_DECIMALS} decimals: task {some(cut, _MOST_NAMED)}"
        warnings.warn(message, InputWarning, _LINE_MAKER)
    scale = Scale.holding(set(chain.from_iterable(fine)))
    tick = FINEST // scale.per_unit
    ticks = [[time // tick for time in times] for times in fine]
    if not models:
        return Times(_timed(tasks, scale.times(ticks[0])), (), scale, ticks[0], Mix([1], ticks))
    mix = Mix(whole_weights([model.share for model in models]), ticks)
    total = sum(mix.weights)
    by_task = list(zip(*ticks, strict=True))
    means = [scale.nearest(sum(map(mul, mix.weights, times)), total) for times in by_task]
    whole_models = tuple(
        Model(model.name, model.share, dict(zip(ids, scale.times(times), strict=True)))
        for model, times in zip(models, ticks, strict=True)
    )
    return Times(_timed(tasks, means), whole_models, scale, list(map(max, by_task)), mix)


def follow_tasks(models: Sequence[Model], old: Sequence[Task], new: Sequence[Task]) -> tuple[Model, ...]:
    """The models after the line's tasks were replaced: without dropped tasks, and with changed times."""
    was = {task.id: task.time for task in old}
    kept = []
    for task in new:
        if task.id in was and task.time == was[task.id]:
            kept.append(task.id)
        elif task.id in was and len({model.times[task.id] for model in models}) > 1:
            cause = f"task {task.id} has a time for each model, so its time must be changed in the models"
            raise InputError(cause, place=f"task {task.id}")
    return tuple(Model(model.name, model.share, {task: model.times[task] for task in kept}) for model in models)


def _timed(tasks: Sequence[Task], times: Sequence[Time]) -> tuple[Task, ...]:
    return tuple([Task(task.id, time, task.side, task.name) for task, time in zip(tasks, times, strict=True)])


def _checked(models: Sequence[Model], ids: list[str], faults: list[Fault]) -> Sequence[Model]:
    at_most(len(models), MAX_MODELS, "models")
    known = set(ids) if models else set()
    names = set()
    for model in models:
        if not isinstance(model, Model):
            raise InputError(f"{model!r} is not a Model", place="models")
        place = f"model {model.name}"
        if model.name in names:
            faults.append(Fault(place, f"{place} is listed twice"))
        names.add(model.name)
        if unknown := [repr(task) for task in model.times if task not in known]:
            faults.append(Fault(place, f"{place} has a time for the unknown task {some(unknown, _MOST_NAMED)}"))
    return models


def _model_times(model: Model, ids: list[str], own: list[int], cut: dict[str, None], faults: list[Fault]) -> list[int]:
    fine = _in_millionths(list(model.times), list(model.times.values()), f" for model {model.name}", cut, faults)
    return list(map(dict(zip(model.times, fine, strict=True)).get, ids, own))


def _in_millionths(
    ids: list[str], times: list[Time], whose: str, cut: dict[str, None], faults: list[Fault]
) -> list[int]:
    fine = []
    for task, time in zip(ids, times, strict=True):
        if type(time) is int and 0 <= time <= MAX_TICKS:
            fine.append(time * FINEST)
            continue
        try:
            exact, was_cut = millionths(time, f"the time of task {task}{whose}")
        except InputError as error:
            faults.append(Fault(f"task {task}", str(error)))
            exact, was_cut = 0, False
        fine.append(exact)
        if was_cut:
            cut[task] = None
    return fine
