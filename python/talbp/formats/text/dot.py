"""The arcs of a Graphviz file."""

import re
from itertools import product

from talbp.errors import InputError
from talbp.formats.draft import refusal
from talbp.limits import MAX_ARCS, at_most

_TOKEN = re.compile(
    r"""(?P<skip>//[^\n]*+|^\s*+\#[^\n]*+|/\*.*?(?:\*/|\Z)|:\s*+(?:\w++|"[^"]*+"))
    |"(?P<quoted>(?:\\.|[^"\\])*+)"|(?P<word>-?[\w.]++(?:-[\w.]++)*+)|(?P<sign>->|--|[{}\[\];=])""",
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")

Arc = tuple[int, str, str]  # The line of the file, and the two ends.


def arcs(text: str) -> tuple[list[Arc], dict[str, str]]:
    """The arcs of `a -> b -> c` and `a -> {b c}`, and the label of each node that has one."""
    graph = _Graph()
    line, counted = 1, 0
    for match in _TOKEN.finditer(text):
        line += text.count("\n", counted, match.start())
        counted = match.start()
        if match["sign"] == "--":
            raise refusal(f"line {line}", "the graph has no directions; write digraph, and -> between the tasks")
        if match["sign"]:
            graph.sign(match["sign"], line)
        elif match["quoted"] is not None:
            graph.name(match["quoted"].replace('\\"', '"'), line)
        elif match["word"]:
            graph.word(match["word"], line)
    if len(graph.groups) > 1:
        raise InputError("a brace is not closed; the file may have been cut off")
    return graph.arcs, graph.labels


class _Graph:
    """`ends` holds the node or group just read, and `tails` those before an arrow that waits for its head."""

    def __init__(self) -> None:
        self.arcs: list[Arc] = []
        self.labels: dict[str, str] = {}
        self.ends: list[str] = []
        self.tails: list[str] = []
        self.groups: list[tuple[list[str], list[str]]] = [([], [])]  # For each open brace, its tails and its nodes.
        self.attributes: list[str] | None = None
        self.skips_name = False
        self.statement_start = 0  # In `arcs`.

    def word(self, word: str, line: int) -> None:
        if word.lower() in _KEYWORDS and self.attributes is None and not self.skips_name:
            self.skips_name = word.lower() in ("digraph", "subgraph")
            self.ends = []
            self.statement_start = self.statement_start if self.tails else len(self.arcs)
        else:
            self.name(word, line)

    def name(self, name: str, line: int) -> None:
        if self.attributes is not None:
            self.attributes.append(name)
        elif self.skips_name:
            self.skips_name = False
        else:
            self._reach([name], line)

    def sign(self, sign: str, line: int) -> None:
        if sign == "[":
            self.attributes = []
        elif sign == "]":
            self._apply(self.attributes or [])
            self.attributes = None
        elif self.attributes is not None:
            return
        elif sign == "->":
            self.tails = self.ends
        elif sign == "=":
            # What was taken for a node is the name of an attribute, as in `rank = same`.
            del self.groups[-1][1][-1:]
            self.skips_name = True
        elif sign == "{":
            self.groups.append((self.tails, []))
            self.tails = []
            self.skips_name = False
        elif sign == "}" and len(self.groups) > 1:
            self.tails, nodes = self.groups.pop()
            self._reach(nodes, line)

    def _reach(self, nodes: list[str], line: int) -> None:
        if not self.tails:
            self.statement_start = len(self.arcs)
        at_most(len(self.arcs) + len(self.tails) * len(nodes), MAX_ARCS, "arcs")
        self.arcs += [(line, tail, head) for tail, head in product(self.tails, nodes)]
        self.groups[-1][1].extend(nodes)
        self.ends = nodes
        self.tails = []

    def _apply(self, words: list[str]) -> None:
        """An invisible arc only steers the layout, and one with `dir=back` is drawn the other way."""
        attributes = dict(zip(words[::2], words[1::2], strict=False))
        own = self.arcs[self.statement_start :]
        if "invis" in attributes.get("style", ""):
            self.arcs[self.statement_start :] = []
        elif attributes.get("dir") == "back":
            self.arcs[self.statement_start :] = [(line, head, tail) for line, tail, head in own]
        if not own and len(self.ends) == 1 and "label" in attributes:
            self.labels[self.ends[0]] = attributes["label"]
