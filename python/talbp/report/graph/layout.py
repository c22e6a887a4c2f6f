"""Where the tasks and arcs of a diagram go. We choose the layers; Graphviz orders each one and routes the arcs."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from talbp.errors import import_extra
from talbp.report.charts.shapes import Point
from talbp.report.graph.precedence import Arc, Precedence

pygraphviz = import_extra("pygraphviz", "graph", "A precedence diagram")

LAYER_GAP = 56
TASK_GAP = 12
ARROW = 7
POINTS_PER_INCH = 72
# The time that Graphviz takes grows with the layers that all arcs cross. The longest arcs beyond this many crossings
# are drawn straight, behind the tasks.
MOST_SPANS = 4000
EASY_SPANS = 1500  # beyond them, Graphviz makes fewer passes
HURRIED = {"nslimit": 1, "mclimit": 0.2}


@dataclass
class Layout:
    """`centres` are those of the tasks. A route is a chain of cubic curves, which ends an arrow's length short."""

    width: float
    height: float
    centres: dict[int, Point] = field(default_factory=dict)
    routes: dict[Arc, list[Point]] = field(default_factory=dict)
    bands: dict[int | None, tuple[float, float]] = field(default_factory=dict)  # each mated-station's left and right


def lay_out(graph: Precedence, width: float, height: float) -> Layout:
    """For boxes of this width and height."""
    layer, bands = _layers(graph)
    routed = _affordable(graph, layer)
    count = max(band.stop for band in bands.values())
    pitch = width + LAYER_GAP
    layout = Layout(count * pitch, 0)
    layout.bands = {station: (band.start * pitch, band.stop * pitch) for station, band in bands.items()}
    if layer:
        _place_linked(layout, _graphviz(layer, routed, count, width, height), layer, routed, pitch)
    top = layout.height + 2 * TASK_GAP
    for station, band in bands.items():
        for index, task in enumerate(task for task in graph.loose if graph.station(task) == station):
            row, column = divmod(index, len(band))
            y = top + row * (height + TASK_GAP) + height / 2
            layout.centres[task] = ((band[column] + 0.5) * pitch, y)
            layout.height = max(layout.height, y + height / 2)
    return layout


def _layers(graph: Precedence) -> tuple[dict[int, int], dict[int | None, range]]:
    """The layer of each task that has an arc, and the layers of each mated-station. Without a balance there is one."""
    members = defaultdict(list)
    for task in graph.order:
        members[graph.station(task)].append(task)
    loose = set(graph.loose)
    layer: dict[int, int] = {}
    bands: dict[int | None, range] = {}
    first = 0
    for station in sorted(members, key=lambda station: math.inf if station is None else station):
        linked = [task for task in members[station] if task not in loose]
        for task in linked:
            earlier = [layer[before] for before in graph.predecessors[task] if graph.station(before) == station]
            layer[task] = max(earlier, default=first - 1) + 1
        depth = max((layer[task] - first + 1 for task in linked), default=1)
        bands[station] = range(first, first + max(depth, math.isqrt((len(members[station]) - len(linked)) // 2)))
        first = bands[station].stop
    # A task with more arcs out than in shortens them by moving up to its successors.
    for task in reversed(graph.order):
        if len(graph.successors[task]) > len(graph.predecessors[task]):
            band = bands[graph.station(task)]
            next_layer = min(band.stop, *(layer[after] for after in graph.successors[task]))
            layer[task] = max(layer[task], next_layer - 1)
    return layer, bands


def _affordable(graph: Precedence, layer: dict[int, int]) -> list[Arc]:
    """The arcs to route: the essential ones before the redundant, and short ones before long."""

    def span(arc: Arc) -> int:
        return layer[arc[1]] - layer[arc[0]]

    routed = []
    spent = 0
    redundant = graph.redundant if len(graph.redundant) <= len(graph.essential) else ()
    for arc in sorted(graph.essential, key=span) + sorted(redundant, key=span):
        if 0 < span(arc) <= MOST_SPANS - spent:
            routed.append(arc)
            spent += span(arc)
    return routed


def _graphviz(layer: dict[int, int], arcs: list[Arc], count: int, width: float, height: float) -> Any:
    """Users' text never reaches Graphviz: it sees numbered boxes of a fixed size."""
    spans = sum(layer[after] - layer[before] for before, after in arcs)
    dot = pygraphviz.AGraph(directed=True, rankdir="LR", **(HURRIED if spans > EASY_SPANS else {}))
    dot.graph_attr.update(ranksep=LAYER_GAP / POINTS_PER_INCH, nodesep=TASK_GAP / POINTS_PER_INCH)
    dot.node_attr.update(shape="box", fixedsize=True, label="")
    dot.node_attr.update(width=width / POINTS_PER_INCH, height=height / POINTS_PER_INCH)
    dot.edge_attr.update(arrowsize=ARROW / 10, tailport="e", headport="w")
    # A chain of pegs, one a layer, holds the layers in their order.
    pegs = [f"peg{number}" for number in range(count)]
    ranks = [dot.add_subgraph(rank="same") for _ in pegs]
    for peg, rank in zip(pegs, ranks, strict=True):
        rank.add_node(peg, height=0.02)
    for task in sorted(layer):
        ranks[layer[task]].add_node(task)
    dot.add_edges_from(pairwise(pegs), style="invis")
    dot.add_edges_from(arcs)
    dot.layout("dot")
    return dot


def _place_linked(layout: Layout, dot: Any, layer: dict[int, int], arcs: list[Arc], pitch: float) -> None:
    places = {task: _point(dot.get_node(task).attr["pos"]) for task in layer}
    # The entries of a route that name its two tips are left out.
    routes = {arc: [_point(at) for at in dot.get_edge(*arc).attr["pos"].split() if at[0] not in "es"] for arc in arcs}
    reach = float(dot.node_attr["height"]) * POINTS_PER_INCH / 2
    heights = [y + side * reach for _, y in places.values() for side in (-1, 1)]
    heights += [y for route in routes.values() for _, y in route]
    top = max(heights)
    shift = pitch / 2 - _point(dot.get_node("peg0").attr["pos"])[0]
    layout.height = top - min(heights)
    layout.centres = {task: (x + shift, top - y) for task, (x, y) in places.items()}
    layout.routes = {arc: [(x + shift, top - y) for x, y in route] for arc, route in routes.items() if route}


def _point(text: str) -> Point:
    x, y = text.split(",")
    return float(x), float(y)
