"""All times of a line, made exact: those of the tasks in every timing, the set-ups, and the workers' own."""

import math
import warnings
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import chain
from operator import mul
from typing import NamedTuple

from talbp.errors import Fault, InputError, InputWarning, some
from talbp.limits import MAX_DECIMALS, MAX_MODELS, MAX_TICKS, at_most
from talbp.model.models import Mix, Model, Option, whole_weights
from talbp.model.setups import Changeover, Setups, SetupTicks, setup_ticks, setup_times
from talbp.model.task import Task
from talbp.model.workers import Worker, WorkerTicks
from talbp.units import FINEST, Scale, Time, millionths

_MOST_NAMED = 5
_LINE_MAKER = 5
"""The level of the stack at which `Line(...)` was called."""
_MOST_PER_UNIT = FINEST**2
"""A time multiplied by a take rate and a time factor may have more decimals than this holds. It is then rounded up."""


class ModelTimes(NamedTuple):
    """The tasks and models with exact times, and those times in millionths, by model and row."""

    tasks: tuple[Task, ...]
    models: tuple[Model, ...]
    fine: list[list[int]]
    weights: list[int]


class Ticks(NamedTuple):
    scale: Scale
    longest: list[int]
    mix: Mix
    setups: SetupTicks
    workers: list[WorkerTicks]


def exact_times(tasks: Sequence[Task], models: Sequence[Model], faults: list[Fault]) -> ModelTimes:
    """A time that is at fault counts as 0."""
    ids = [task.id for task in tasks]
    cut: dict[str, None] = {}
    own = _in_millionths(ids, [task.time for task in tasks], "", cut, faults)
    fine = [_model_times(model, ids, own, cut, faults) for model in _checked(models, ids, faults)] or [own]
    if cut and not faults:
        message = f"times are cut off after {MAX_DECIMALS} decimals: task {some(cut, _MOST_NAMED)}"
        warnings.warn(message, InputWarning, _LINE_MAKER)
    finest = Scale()
    if not models:
        return ModelTimes(_timed(tasks, finest.times(own)), (), fine, [1])
    weights = whole_weights([model.share for model in models])
    total = sum(weights)
    means = [finest.nearest(sum(map(mul, weights, times)), total) for times in zip(*fine, strict=True)]
    whole_models = tuple(
        Model(model.name, model.share, dict(zip(ids, finest.times(times), strict=True)))
        for model, times in zip(models, fine, strict=True)
    )
    return ModelTimes(_timed(tasks, means), whole_models, fine, weights)


def in_whole_ticks(
    times: ModelTimes,
    row: Mapping[str, int],
    options: Sequence[Option],
    setups: Setups | None,
    changeovers: Sequence[Changeover],
    workers: Sequence[Worker],
) -> Ticks:
    """On the coarsest scale that makes every time whole, and every product with a take rate or a time factor too."""
    rate_of = {option.name: _fine(option.rate) for option in options}
    rates = {row[task.id]: rate_of[task.option] for task in times.tasks if task.option} if options else {}
    own = [{row[task]: _fine(time) for task, time in worker.times.items()} for worker in workers]
    factors = [Fraction(_fine(worker.time_factor), FINEST) for worker in workers]
    between = [_fine(time) for time in setup_times(setups, changeovers)]
    usual = _common_step(times.fine, rates) * Fraction(1, math.lcm(*(factor.denominator for factor in factors)))
    steps = [usual, Fraction(math.gcd(*between), FINEST), *(_common_step([listed], rates) for listed in own)]

    def on(scale: Scale) -> Ticks:
        mix = _mix(times, rates, scale)
        longest = mix.ticks[0] if len(mix.ticks) == 1 else list(map(max, *mix.ticks))
        staff = [
            WorkerTicks(
                factor.numerator,
                factor.denominator,
                {at: _by_timing(time, rates.get(at, FINEST), mix, scale) for at, time in listed.items()},
                frozenset(row[task] for task in worker.cannot),
            )
            for worker, factor, listed in zip(workers, factors, own, strict=True)
        ]
        return Ticks(scale, longest, mix, setup_ticks(setups, changeovers, row, scale), staff)

    per_unit = 1
    while per_unit < _MOST_PER_UNIT and any((step * per_unit).denominator > 1 for step in steps):
        per_unit *= 10
    ticks = on(Scale(per_unit))
    while _most_work(ticks) > MAX_TICKS:
        if per_unit <= FINEST:
            cause = f"the task times, in steps of {ticks.scale.time(1)}, add up to more than the limit of 2^53"
            raise InputError(cause, place="tasks")
        per_unit //= 10
        ticks = on(Scale(per_unit))
    return ticks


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


def _fine(number: Time) -> int:
    return millionths(number, "a time")[0]


def _common_step(fine: Sequence[Sequence[int] | dict[int, int]], rates: Mapping[int, int]) -> Fraction:
    """The largest time that divides all these millionths by row, both whole and weighted by the rows' take rates."""
    whole = math.gcd(*set(chain.from_iterable(times.values() if isinstance(times, dict) else times for times in fine)))
    by_row = (times if isinstance(times, dict) else {at: times[at] for at in rates} for times in fine)
    weighted = (time * rates.get(at, 0) for times in by_row for at, time in times.items())
    return Fraction(math.gcd(whole * FINEST, *weighted), FINEST**2)


def _mix(times: ModelTimes, rates: Mapping[int, int], scale: Scale) -> Mix:
    per_unit = scale.per_unit
    fitted = [[time * per_unit // FINEST for time in by_row] for by_row in times.fine]
    if not rates:
        return Mix(times.weights, fitted)
    weighted = [list(by_row) for by_row in fitted]
    for ticks, fine in zip(weighted, times.fine, strict=True):
        for at, rate in rates.items():
            ticks[at] = _weighted(fine[at], rate, scale)
    return Mix(times.weights + [0] * len(fitted), weighted + fitted, has_options=True)


def _by_timing(fine: int, rate: int, mix: Mix, scale: Scale) -> list[int]:
    return [_weighted(fine, FINEST if mix.is_fitted(timing) else rate, scale) for timing in range(len(mix.ticks))]


def _weighted(fine: int, rate: int, scale: Scale) -> int:
    return -(-fine * rate * scale.per_unit // FINEST**2)


def _most_work(ticks: Ticks) -> int:
    """No operator's finish lies above this."""
    work = sum(ticks.longest)
    slowest = max((-(-work * worker.numerator // worker.denominator) for worker in ticks.workers), default=0)
    listed: dict[int, int] = {}
    for worker in ticks.workers:
        for at, times in worker.listed.items():
            listed[at] = max(listed.get(at, 0), times[-1])
    return max(work, slowest) + sum(listed.values()) + ticks.setups.longest * (len(ticks.longest) + 1)


def _timed(tasks: Sequence[Task], times: Sequence[Time]) -> tuple[Task, ...]:
    return tuple(
        [
            task if type(task.time) is type(time) and task.time == time else Task(task.id, time, *task[2:])
            for task, time in zip(tasks, times, strict=True)
        ]
    )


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
