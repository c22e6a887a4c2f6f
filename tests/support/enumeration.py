"""Every balance of a tiny line, tried one by one: the judge of the solver and of the checker.

It reads only a line's public fields, and assumes nothing that a solver might: no cap on the cycle time, no common
divisor, no dominance, no order of work that is not tried. Stations are filled from the first with every set of the
remaining tasks, in every way. Of partial balances that the rest of the line cannot tell apart, the shortest is kept.
"""

import functools
import math
from fractions import Fraction
from itertools import combinations, pairwise, permutations, product
from typing import NamedTuple

from talbp import Apart, Capacity, Closed, Distance, Fixed, Forbidden, SameStation, Synchronous, Tool, ToolsPerStation


def exact(number):
    return Fraction(str(number))


def as_printed(number):
    """Rounded to six decimals, which is how cycle times are compared with their limit."""
    return Fraction(math.floor(number * 10**6 + Fraction(1, 2)), 10**6)


def is_at(places, station, position):
    return any(first <= station <= last and side in ("E", position) for first, last, side in places)


class Usage(NamedTuple):
    """What stations use of the things that the whole line shares."""

    tools: tuple
    workers: frozenset
    operators: int
    moves: int
    cost: int

    def plus(self, other):
        tools = tuple(map(sum, zip(self.tools, other.tools, strict=True)))
        counts = (mine + theirs for mine, theirs in zip(self[2:], other[2:], strict=True))
        return Usage(tools, self.workers | other.workers, *counts)


class Outcome(NamedTuple):
    cycle_time: Fraction
    stations: int
    operators: int
    moves: int
    cost: int


class Clock:
    """The times of one station. Inside, they are whole multiples of `unit`, only because fractions are slow."""

    def __init__(self, line):
        self.line = line
        rates = {option.name: exact(option.rate) for option in line.options}
        models = [(exact(model.share), model.times) for model in line.models] or [(1, {})]
        timings = [(share, times, rates) for share, times in models]
        timings += [(0, times, {}) for _, times in models if rates]
        self.shares = [Fraction(share) / sum(share for share, _ in models) for share, _, _ in timings]
        times = {
            (task.id, worker and worker.name): [self._time(task, worker, *timing[1:]) for timing in timings]
            for task in line.tasks
            for worker in line.workers or [None]
        }
        ids = [task.id for task in line.tasks]
        setups = {(way, a, b): self._setup(way, a, b) for way in ("forward", "backward") for a in ids for b in ids}
        every = [*setups.values(), *(time for by_timing in times.values() for time in by_timing)]
        self.unit = Fraction(1, math.lcm(*(Fraction(time).denominator for time in every)))
        self.times = {key: [int(time / self.unit) for time in by_timing] for key, by_timing in times.items()}
        self.setups = {key: int(time / self.unit) for key, time in setups.items()}
        self.partners = [rule.tasks for rule in line.restrictions if isinstance(rule, Synchronous)]
        self.cycle = functools.cache(self._cycle)

    @staticmethod
    def _time(task, worker, times, rates):
        time = exact(times.get(task.id, task.time))
        if worker:
            time = exact(worker.times[task.id]) if task.id in worker.times else time * exact(worker.time_factor)
        return time * rates.get(task.option, 1)

    def _setup(self, way, a, b):
        time = exact(getattr(self.line.setups, way, {}).get((a, b), 0))
        for change in self.line.changeovers:
            pair = change.classes.get(a), change.classes.get(b)
            time += 0 if pair[0] == pair[1] else exact(change.times.get(pair, change.time))
        return time

    def cycle_time(self, queues, workers):
        """Of a station whose operators work these tasks in this order; `None` if they wait for each other for ever."""
        finishes = []
        for timing in range(len(self.shares)):
            times = [
                [self.times[task, who][timing] for task in queue] for queue, who in zip(queues, workers, strict=True)
            ]
            if (own := self._finishes(queues, times)) is None:
                return None
            finishes.append(own)
        return max(map(self.cycle, zip(*finishes, strict=True)))

    def _cycle(self, finishes):
        mean = sum(share * finish for share, finish in zip(self.shares, finishes, strict=True))
        return max(mean, max(finishes) / (1 + exact(self.line.overload) / 100)) * self.unit

    def _finishes(self, queues, times):
        """The longest paths through the least lags between starts, by Bellman and Ford."""
        rows = [list(zip(queue, own, strict=True)) for queue, own in zip(queues, times, strict=True)]
        worked = [[row for row in own if row[1]] for own in rows]
        start = {task: 0 for queue in queues for task in queue}
        lags = [(a, b, time) for own in rows for (a, time), (b, _) in pairwise(own)]
        lags += [(a, b, time + self.setups["forward", a, b]) for own in worked for (a, time), (b, _) in pairwise(own)]
        for before, after in self.line.precedence:
            if before in start and after in start:
                lags += [(before, after, time) for own in rows for task, time in own if task == before]
        lags += [(*pair, 0) for a, b in self.partners if a in start and b in start for pair in ((a, b), (b, a))]
        for _ in range(len(start) + 1):
            is_settled = True
            for a, b, lag in lags:
                if start[a] + lag > start[b]:
                    start[b], is_settled = start[a] + lag, False
            if is_settled:
                break
        else:
            return None
        finishes = []
        for own, busy in zip(rows, worked, strict=True):
            finishes.append(start[own[-1][0]] + own[-1][1])
            if busy:
                (first, _), (last, time) = busy[0], busy[-1]
                finishes[-1] = max(finishes[-1], start[last] + time + self.setups["backward", last, first])
        return finishes


class Enumeration:
    """`homes` gives today's station and position by task; a station of 0 has been closed."""

    def __init__(self, line, max_copies=1, homes=None):
        self.line = line
        self.max_copies = max_copies
        self.homes = homes or {}
        self.clock = Clock(line)
        self.tasks = {task.id: task for task in line.tasks}
        self.tools = self.rules(Tool)
        self.whole = {task.id: task.operation for task in line.tasks if task.operation not in line.split_operations}
        self.nothing = Usage((0,) * len(self.tools), frozenset(), 0, 0, 0)
        self.shortest = functools.cache(self._shortest)
        self.ways = functools.cache(self._ways)
        named = [place.last for rule in line.restrictions for place in rule.named_places]
        named += [place.last for worker in line.workers for place in worker.at]
        self.last_named = max([len(line.layout), *named, *(station for station, _ in self.homes.values())])

    def rules(self, kinds):
        return [rule for rule in self.line.restrictions if isinstance(rule, kinds)]

    def outcomes(self, stations=None):
        """Without a limit: the stations that no rule names are alike, and only a distance can need an empty one."""
        enough = self.last_named + len(self.tasks) + sum(rule.min for rule in self.rules(Distance))
        spaced = {task for rule in self.rules(Distance) for task in rule.tasks}
        partial = {(frozenset(self.tasks), frozenset(), self.nothing): Fraction(0)}
        for station in range(1, min(stations or len(self.line.layout) or enough, enough) + 1):
            longer = dict(partial)
            for (left, where, used), so_far in partial.items():
                for chosen in self._subsets(left, dict(where), station):
                    now_at = where | {(task, station) for task in chosen & spaced}
                    for usage, cycle in self.ways(chosen, min(station, self.last_named + 1)).items():
                        if self._has_enough(total := used.plus(usage)) and not used.workers & usage.workers:
                            key, value = (left - chosen, now_at, total), max(so_far, cycle)
                            longer[key] = min(longer.get(key, value), value)
            yield from (Outcome(cycle, station, *used[2:]) for (left, _, used), cycle in longer.items() if not left)
            partial = {key: cycle for key, cycle in longer.items() if key[0]}

    def _has_enough(self, usage):
        return all(used <= (tool.count or used) for tool, used in zip(self.tools, usage.tools, strict=True))

    def _subsets(self, left, where, station):
        for size in range(1, len(left) + 1):
            for chosen in map(frozenset, combinations(left, size)):
                if any(after in chosen and before in left - chosen for before, after in self.line.precedence):
                    continue
                at = where | dict.fromkeys(chosen, station)
                gaps = ((r, abs(at[r.first] - at[r.second])) for r in self.rules(Distance) if at.keys() >= {*r.tasks})
                if all(rule.min <= gap <= (gap if rule.max is None else rule.max) for rule, gap in gaps):
                    yield chosen

    def _ways(self, chosen, station):
        """The shortest cycle time of a station with these tasks, for each usage."""
        listed = self.line.layout[station - 1] if station <= len(self.line.layout) else None
        positions = (listed and listed.positions) or ("L", "R")[: self.line.sides]
        fewest = listed.copies if listed else 1
        tasks, ways = sorted(chosen), {}
        for sides in product(positions, repeat=len(tasks)):
            lead = dict(zip(tasks, sides, strict=True))
            if not self._may_lead(lead, station):
                continue
            crews = [combinations(set(positions) - {lead[task]}, self.tasks[task].crew - 1) for task in tasks]
            for helpers in product(*crews):
                loads = {}
                for task, others in zip(tasks, helpers, strict=True):
                    for position in (lead[task], *others):
                        loads.setdefault(position, []).append((task, position != lead[task]))
                if not all(self._may_hold(load, station, position) for position, load in loads.items()):
                    continue
                for workers in self._staffings(loads, station):
                    cycle = self.shortest(tuple(map(tuple, loads.values())), workers)
                    for copies in range(fewest, max(fewest, self.max_copies) + 1) if cycle is not None else ():
                        usage = self._usage(lead, station, workers, len(loads) * copies)
                        ways[usage] = min(ways.get(usage, cycle / copies), cycle / copies)
        return ways

    def _may_lead(self, lead, station):
        for task, position in lead.items():
            own = self.tasks[task]
            if position not in (own.positions or (("L", "R")[: self.line.sides] if own.side == "E" else (own.side,))):
                return False
            if task in self.line.locked and self.homes.get(task, (station, position)) != (station, position):
                return False
            if self.whole.get(task) and any(
                lead.get(t) != position for t, op in self.whole.items() if op == own.operation
            ):
                return False
        return all(self._keeps(rule, lead, station) for rule in self.line.restrictions)

    def _keeps(self, rule, lead, station):
        here = [lead[task] for task in rule.tasks if task in lead]
        match rule:
            case Fixed() | Forbidden():
                return all(is_at(rule.places, station, position) == isinstance(rule, Fixed) for position in here)
            case SameStation() | Synchronous():
                return not here or (len(here) == 2 and (here[0] == here[1]) == isinstance(rule, SameStation))
            case Apart():
                return len(here) < 2
            case Tool():
                return all(not rule.at or is_at(rule.at, station, position) for position in here)
            case ToolsPerStation():
                needed = [position for users in rule.tools.values() for position in {lead.get(task) for task in users}]
                return all(needed.count(position) <= rule.max for position in here)
        return True

    def _may_hold(self, load, station, position):
        for rule in self.rules(Capacity):
            most = next((most for place, most in rule.at.items() if is_at([place], station, position)), rule.max)
            if sum(exact(rule.amounts.get(task, 0)) for task, _ in load) > exact(most):
                return False
        return not any(rule.station == station and rule.side in ("E", position) for rule in self.rules(Closed))

    def _staffings(self, loads, station):
        if not self.line.workers:
            return [(None,) * len(loads)]
        fit = [
            [w.name for w in self.line.workers if self._may_work(w, load, station, at)] for at, load in loads.items()
        ]
        return [names for names in product(*fit) if len(set(names)) == len(names)]

    def _may_work(self, worker, load, station, position):
        is_able = all(task not in worker.cannot for task, _ in load)
        return is_able and (not worker.at or is_at(worker.at, station, position))

    def _usage(self, lead, station, workers, operators):
        holders = [{lead[task] for task in tool.tasks if task in lead} for tool in self.tools]
        tools = tuple(
            min(len(own), 1) if tool.shared else len(own) for tool, own in zip(self.tools, holders, strict=True)
        )
        moved = [task for task, side in lead.items() if self.homes.get(task, (station, side)) != (station, side)]
        cost = sum(self.line.move_costs.get(task, 1) for task in moved)
        return Usage(tools, frozenset(workers) - {None}, operators, len(moved), cost)

    def _shortest(self, loads, workers):
        """Over all working orders. A load holds a task, and whether as a helper, for each row."""
        orders = [[order for order in permutations(load) if self._is_unbroken(order)] for load in loads]
        queues = [[tuple(task for task, _ in order) for order in own] for own in orders]
        cycles = (self.clock.cycle_time(each, workers) for each in product(*queues))
        return min((cycle for cycle in cycles if cycle is not None), default=None)

    def _is_unbroken(self, order):
        names = [None if is_helper else self.whole.get(task) for task, is_helper in order]
        begun = [name for before, name in pairwise([None, *names]) if name and name != before]
        return len(set(begun)) == len(begun)


def best(line, stations=None, cycle_time=None, operators=None, max_copies=None, max_moves=None):
    """The least values, the most important first, for the keywords of `solve`; or of `rebalance` if there is a today.

    After the shortest cycle time of `solve` come the fewest operators that reach it. Empty if there is no balance.
    """
    if line.today is not None:
        stations, measures = stations or line.stations, ("cycle_time",) if cycle_time is None else ("cost",)
    elif cycle_time is None and stations is None and line.stations is None and operators is None:
        return best(line, cycle_time=line.cycle_time)
    elif cycle_time is None:
        stations, measures = stations or line.stations, ("cycle_time", "operators")
    elif (max_copies or 1) > 1:
        measures = ("operators", "stations")
    else:
        measures = ("operators",) if stations else ("stations", "operators")
    values = [
        tuple(getattr(outcome, measure) for measure in measures)
        for homes in _renumbered_homes(line, stations)
        for outcome in Enumeration(line, max_copies or 1, homes).outcomes(stations)
        if (cycle_time is None or as_printed(outcome.cycle_time) <= exact(cycle_time))
        and (operators is None or outcome.operators <= operators)
        and (max_moves is None or outcome.moves <= max_moves)
    ]
    return tuple(float(as_printed(value)) for value in min(values, default=()))


def _renumbered_homes(line, stations):
    """For each way to add or close stations. Those of a layout keep their numbers."""
    if line.today is None:
        return [{}]
    today = stations if line.layout else line.today.station_limit
    if today <= stations:
        ways = [dict(enumerate(kept, 1)) for kept in combinations(range(1, stations + 1), today)]
    else:
        ways = [{old: new for new, old in enumerate(kept, 1)} for kept in combinations(range(1, today + 1), stations)]
    leads = [row for row in line.today.assignments if not row.helper]
    return [{row.task: (numbers.get(row.station, 0), row.side) for row in leads} for numbers in ways]
