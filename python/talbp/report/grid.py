"""A table for people to read, which the terminal, the page, the charts and the workbook each lay out their own way."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from talbp.units import Time


class Entry(NamedTuple):
    """Harmless `text`, the number that it stands for if it is one, and whether it passes a limit."""

    text: str
    value: Time | None = None
    alarm: bool = False

    @property
    def marked(self) -> str:
        """So that an alarm does not rest on colour."""
        return f"! {self.text}" if self.alarm else self.text


class Column(NamedTuple):
    header: str
    entries: list[Entry]

    @classmethod
    def of(cls, header: str, texts: Sequence[str]) -> "Column":
        return cls(header, [Entry(text) for text in texts])

    @property
    def is_filled(self) -> bool:
        return any(entry.text for entry in self.entries)

    @property
    def is_numeric(self) -> bool:
        return any(entry.value is not None for entry in self.entries)


@dataclass(frozen=True)
class Grid:
    """The first `keys` columns say what a row is about."""

    title: str
    columns: list[Column]
    keys: int = 1

    @property
    def rows(self) -> list[tuple[Entry, ...]]:
        return list(zip(*(column.entries for column in self.columns), strict=True))

    def without_blanks(self) -> "Grid":
        return replace(self, columns=[column for column in self.columns if column.is_filled])

    def parts(self, widths: Sequence[float], room: float) -> Iterator[list[int]]:
        """The columns of each table into which one that is too wide must be cut. All repeat the keys."""
        part = list(range(self.keys))
        for index in range(self.keys, len(widths)):
            if len(part) > self.keys and sum(widths[column] for column in part) + widths[index] > room:
                yield part
                part = list(range(self.keys))
            part.append(index)
        yield part
