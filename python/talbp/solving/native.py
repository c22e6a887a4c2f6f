"""The methods that run wholly in the core: `auto` and `beam`, and the bounds that other methods begin with."""

from talbp import _native
from talbp.solving import bridge
from talbp.solving.run import Outcome, Run


def search(run: Run, share: float = 1.0, most_seconds: float = float("inf")) -> Outcome:
    """Takes this `share` of the time that is left."""
    on_best = run.on_best
    outcome = _native.solve(
        run.native,
        bridge.native_question(run.question),
        run.watch,
        method=run.method,
        seconds=min(run.watch.left() * share, most_seconds),
        iterations=run.iterations,
        seed=run.seed,
        threads=run.threads,
        start=run.start or run.draft,
        on_best=None if on_best is None else lambda best: on_best(Outcome(*best)),
    )
    return Outcome(*outcome)
