"""Edits of an XML document that leave every other byte as it was, which parsing and writing it anew would not."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat
from xml.sax.saxutils import quoteattr

_TAG = re.compile(rb"""<(?:[^>"']|"[^"]*"|'[^']*')*>""")


@dataclass(slots=True)
class Element:
    """`name` has no prefix. The offsets are those of its first byte, its content, its end tag and the byte after."""

    name: str
    attributes: dict[str, str]
    start: int
    content_start: int
    content_end: int = 0
    end: int = 0
    children: list["Element"] = field(default_factory=list)

    def all(self, name: str) -> Iterator["Element"]:
        return (child for child in self.children if child.name == name)

    def first(self, name: str) -> "Element | None":
        return next(self.all(name), None)

    def inside(self, group: str) -> list["Element"]:
        """The children of the child with this name, if there is one."""
        return [child for each in self.all(group) for child in each.children]


class Document:
    """Collects edits, which may not overlap, and makes them all in `edited`."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._edits: list[tuple[int, int, str]] = []
        self.root = _parsed(data)
        self._prefix = self._full_name(self.root).removesuffix(self.root.name)

    def element(self, name: str, attributes: dict[str, str], content: str = "") -> str:
        """The markup of a new element, in the namespace of the root."""
        return f"<{self._prefix}{name}{_listed(attributes)}>{content}</{self._prefix}{name}>"

    def markup(self, element: Element) -> str:
        return self._data[element.start : element.end].decode()

    def replace(self, element: Element, markup: str) -> None:
        self._edits.append((element.start, element.end, markup))

    def insert(self, offset: int, markup: str) -> None:
        self._edits.append((offset, offset, markup))

    def set(self, element: Element, **attributes: str) -> None:
        ending = "/>" if element.content_start == element.end else ">"
        tag = f"<{self._full_name(element)}{_listed(element.attributes | attributes)}{ending}"
        self._edits.append((element.start, element.content_start, tag))

    def edited(self) -> bytes:
        parts, done = [], 0
        for start, end, markup in sorted(self._edits, key=lambda edit: edit[:2]):
            parts += [self._data[done:start], markup.encode("ascii", "xmlcharrefreplace")]
            done = end
        return b"".join([*parts, self._data[done:]])

    def _full_name(self, element: Element) -> str:
        return self._data[element.start : element.content_start].strip(b"</>").split()[0].decode()


def _listed(attributes: dict[str, str]) -> str:
    return "".join(f" {name}={quoteattr(value)}" for name, value in attributes.items())


def _parsed(data: bytes) -> Element:
    parser = expat.ParserCreate()
    path = [Element("", {}, 0, 0)]

    def end_of_tag(start: int) -> int:
        tag = _TAG.match(data, start)
        if tag is None:
            raise expat.ExpatError("an element is not where the parser found it")
        return tag.end()

    def opened(name: str, attributes: dict[str, str]) -> None:
        start = parser.CurrentByteIndex
        element = Element(name.rpartition(":")[2], attributes, start, end_of_tag(start))
        path[-1].children.append(element)
        path.append(element)

    def closed(name: str) -> None:
        element = path.pop()
        if data.endswith(b"/>", 0, element.content_start):
            element.content_end = element.end = element.content_start
        else:
            element.content_end = parser.CurrentByteIndex
            element.end = end_of_tag(element.content_end)

    parser.StartElementHandler = opened
    parser.EndElementHandler = closed
    parser.Parse(data, True)
    return path[0].children[0]
