"""Text as the vocabulary knows it, and a header as the concepts that it is made of."""

import re
import unicodedata
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import NamedTuple

from talbp.formats.words import vocabulary

UNKNOWN = "?"
DIGIT = "digit"
_LETTERS = str.maketrans({"ı": "i", "ł": "l", "đ": "d", "ø": "o", "æ": "ae", "œ": "oe", "°": "o", "'": "", "’": ""})
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_UNSPACED = 0x0E00  # Scripts from Thai onwards put no spaces between words.
_LONGEST_TEXT = 200
_LONGEST_PHRASE = 4
_MOST_PARTS = 3  # Of a compound word.
ASIDE = re.compile(r"[(\[（【]([^()\[\]（）【】]*)[)\]）】]")
# In brackets, these change what a header means.
_PERIODS = ("per", "period", "day", "hourly")
_QUALIFIERS = (*_PERIODS, "old", "max", "not", "earliest", "latest", "fixed", "forbidden", "target")
_CLOCK = re.compile(r"(?i)\b(?:h{1,2}:mm:ss|h{1,2}:mm|m{1,2}[:.,]ss|min[:.,]sec)\b")


def tokens(text: str) -> list[str]:
    """The words of a text, without case or accents. `taskTime2` has three."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:_LONGEST_TEXT])
    if not text.isascii():
        bare = (char for char in unicodedata.normalize("NFKD", text) if not "\u0300" <= char <= "\u036f")
        text = unicodedata.normalize("NFC", "".join(bare))
    return re.findall(r"[a-z]+|[0-9]+|[#%]|(?:[^\W0-9a-z_]|[\u0900-\u0e7f])+", text.casefold().translate(_LETTERS))


@lru_cache(maxsize=8192)
def fold(text: str) -> str:
    return text[:_LONGEST_TEXT].lower() if text.isascii() and text.isalnum() else "".join(tokens(text))


class Lexicon:
    """Words and their meanings, from a list of the vocabulary. The first meaning of a word holds."""

    def __init__(self, lists: Mapping[str, str]) -> None:
        self.words: dict[str, str] = {}
        self.stems: dict[str, str] = {}
        for meaning, entries in lists.items():
            for entry in map(str.strip, entries.split(",")):
                known = self.stems if entry.endswith("*") else self.words
                for spelling in (entry,) if entry.isascii() else {entry, entry.translate(_UMLAUTS)}:
                    known.setdefault(fold(spelling.removesuffix("*")), meaning)

    def get(self, word: str) -> str | None:
        if word in self.words:
            return self.words[word]
        return next((self.stems[word[:end]] for end in range(len(word), 1, -1) if word[:end] in self.stems), None)


@cache
def lexicon(name: str) -> Lexicon:
    lists = getattr(vocabulary, name)
    return Lexicon({name: lists} if isinstance(lists, str) else lists)


def meaning(name: str, text: str) -> str | None:
    """What the whole text means in one list of the vocabulary."""
    return lexicon(name).words.get(fold(text))


def mentions(name: str, text: str) -> bool:
    return bool(meaning(name, text)) or any(map(lexicon(name).get, tokens(text)))


class Phrase(NamedTuple):
    """A header or a label. `unit` is a unit of time, or a form of clock time such as `h:mm` or `m.ss`."""

    concepts: frozenset[str]
    unit: str = ""

    def has(self, *concepts: str) -> bool:
        return not self.concepts.isdisjoint(concepts)


@lru_cache(maxsize=8192)
def phrase(text: str) -> Phrase:
    """The concepts of a text, without its unit and the words that only fill."""
    unit = ""
    if clock := _CLOCK.search(text):
        form = clock[0].lower()
        unit = "h:mm" if form.startswith("h") and not form.endswith("s") else "m:ss" if ":" in form else "m.ss"
        text = text.replace(clock[0], " ")
    words = tokens(re.sub(r"(?i)/\s*(?=(?:h|hr|hour|heure|hora|stunde|day|shift|jour|tag|schicht)\b)", " per ", text))
    concepts: list[str] = []
    at = 0
    while at < len(words):
        size, found = _next_concepts(words[at:])
        named_unit = lexicon("UNITS").get(words[at]) if size == 1 else None
        if named_unit == "h" and concepts[-1:] == ["per"]:
            concepts[-1] = "hourly"
        elif named_unit and _stands_as_unit(words, at):
            unit = unit or named_unit
        else:
            concepts += found
            unit = unit or (meaning("UNITS", words[at + size - 1]) or "" if found == ["working"] else "")
        at += size
    return Phrase(frozenset(concepts) - {"filler"}, unit)


def _stands_as_unit(words: list[str], at: int) -> bool:
    """In `Min stations after` and `S. no.`, the first word is no unit."""
    if len(words[at]) > len("min") or at == len(words) - 1:
        return True
    following = meaning("CONCEPTS", words[at + 1])
    return following in ("per", "piece") or (at > 0 and following not in ("station", "distance", "after", "before"))


def _next_concepts(words: list[str]) -> tuple[int, list[str]]:
    """How many words the first entry of the vocabulary takes, and what it means."""
    known = lexicon("CONCEPTS")
    for size in range(min(len(words), _LONGEST_PHRASE), 1, -1):
        # The `s` of `Time (s)` is a unit, not a plural.
        if (words[size - 1] != "s" or words[0] == "5") and (joined := "".join(words[:size])) in known.words:
            return size, [known.words[joined]]
    word = words[0]
    if word in known.words:
        return 1, [known.words[word]]
    if word.isdecimal():
        return 1, [DIGIT]
    if ord(word[0]) >= _UNSPACED:
        return 1, _unspaced(word, known)
    return 1, _compound(word, known, _MOST_PARTS) or [known.get(word) or UNKNOWN]


def _compound(word: str, known: Lexicon, most_parts: int) -> list[str]:
    """`vorgangsdauer` or `taskid` as its parts, if all are known."""
    if most_parts == 1:
        return []
    for cut in range(min(len(word) - 2, 20), 1, -1):
        is_long = cut > 5 and len(word) - cut > 3
        head = known.get(word[:cut]) if is_long else known.words.get(word[:cut])
        if not head or (cut == 2 and head != "operation"):
            continue
        for rest in (word[cut:], word[cut:].removeprefix("s")):
            tail = known.get(rest) if len(rest) > 5 else known.words.get(rest)
            if tail and (len(rest) > 2 or tail in ("id", "number")):
                return [head, tail]
            if parts := _compound(rest, known, most_parts - 1):
                return [head, *parts]
    return []


def _unspaced(word: str, known: Lexicon) -> list[str]:
    found = []
    while word:
        size = next((size for size in range(min(len(word), 12), 0, -1) if word[:size] in known.words), 0)
        found.append(known.words[word[:size]] if size else UNKNOWN)
        word = word[size or 1 :]
    return found


class Patterns:
    """Roles, each with the phrases that mean it. A text has a role only if all of its words are accounted for.

    In `time task? | smv`, the bar parts two phrases, `task?` may be missing, and `*` allows unknown words.
    """

    def __init__(self, roles: Mapping[str, str]) -> None:
        self.roles = list(roles)
        self._phrases: list[tuple[str, set[str], set[str]]] = []
        for role, phrases in roles.items():
            for words in map(str.split, phrases.split("|")):
                needed = {word for word in words if word[-1] not in "?*"}
                allowed = {UNKNOWN if word == "*" else word.rstrip("?") for word in words}
                self._phrases.append((role, needed, allowed))

    def role(self, text: str) -> str:
        """The role, or the empty text. A remark in brackets may be passed over, as in `Side (L/R/E)`."""
        if (role := self.role_of_whole(text)) or phrase(" ".join(ASIDE.findall(text))).has(*_QUALIFIERS):
            return role
        return self.role_of_whole(ASIDE.sub(" ", text))

    def role_of_whole(self, text: str) -> str:
        concepts = phrase(text).concepts
        return next((role for role, needed, allowed in self._phrases if needed <= concepts <= allowed), "")


def is_nothing(text: str) -> bool:
    """Blank, a dash, `[]`, `none` and the like."""
    if not text:
        return True
    if text[-1].isdecimal() or text.strip("- ") in ('"', "”", "//"):  # The latter are ditto marks.
        return False
    word = fold(text)
    return word in lexicon("NOTHING").words if word else not text.strip(" -–—―−‐ー－_/.,;[](){}'\"∅")


def answer(text: str) -> bool | None:
    """Yes or no, as a word or a mark. A blank is no."""
    if text in ("✓", "✔", "√", "●", "•", "○", "■", "*", "×"):
        return True
    if text[:1] == "-" and text[1:2].isdecimal():
        return None
    return {"yes": True, "no": False}.get(meaning("ANSWERS", text) or ("no" if is_nothing(text) else ""))
