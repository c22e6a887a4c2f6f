"""Variants of a product, drawn around each task's time."""

import random

from talbp.model.models import Model

LARGEST_SHARE = 10
SHARE_VARYING = 0.3
"""Of the tasks, whose time differs between the models by up to half of it either way."""
SHARE_OPTIONAL = 0.1
"""Of the tasks, which each model but one skips with the chance below."""
CHANCE_TO_SKIP = 0.5


def draw_models(count: int, ids: list[str], times: list[int], rng: random.Random) -> tuple[Model, ...]:
    if not count:
        return ()
    shares = sorted((rng.randint(1, LARGEST_SHARE) for _ in range(count)), reverse=True)
    by_task = [_times_by_model(count, time, rng) for time in times]
    return tuple(
        Model(f"M{number + 1}", share, {task: own[number] for task, own in zip(ids, by_task, strict=True)})
        for number, share in enumerate(shares)
    )


def _times_by_model(count: int, time: int, rng: random.Random) -> list[int]:
    draw = rng.random()
    if draw < SHARE_VARYING:
        return [rng.randint(time - time // 2, time + time // 2) for _ in range(count)]
    if draw < SHARE_VARYING + SHARE_OPTIONAL:
        needing = rng.randrange(count)
        return [0 if model != needing and rng.random() < CHANCE_TO_SKIP else time for model in range(count)]
    return [time] * count
