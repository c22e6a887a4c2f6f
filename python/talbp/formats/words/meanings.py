"""Text as the vocabulary knows it, and a header as the concepts that it is made of."""

import re
import unicodedata
from collections.abc import Mapping
from functools import cache, lru_cache

from talbp.formats.words import plant_vocabulary, vocabulary

UNKNOWN = "?"
_LETTERS = str.maketrans({"ı": "i", "ł": "l", "đ": "d", "ø": "o", "æ": "ae", "œ": "oe", "°": "o", "'": "", "’": ""})
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_UNSPACED = 0x0E00  # Scripts from Thai onwards put no spaces between words.
_LONGEST = 200


def tokens(text: str) -> list[str]:
    """The words of a text, without case or accents. `taskTime2` has three."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:_LONGEST])
    if not text.isascii():
        bare = (char for char in unicodedata.normalize("NFKD", text) if not "\u0300" <= char <= "\u036f")
        text = unicodedata.normalize("NFC", "".join(bare))
    return re.findall(r"[a-z]+|[0-9]+|[#%]|(?:[^\W0-9a-z_]|[\u0900-\u0e7f])+", text.casefold().translate(_LETTERS))


def fold(text: str) -> str:
    return text[:_LONGEST].lower() if text.isascii() and text.isalnum() else "".join(tokens(text))


class Lexicon:
    """Words and their meanings, from the lists of the vocabulary. The first meaning of a word holds."""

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
    if name == "PLANT_CONCEPTS":
        known = Lexicon(plant_vocabulary.PLANT_CONCEPTS)
        known.words = lexicon("CONCEPTS").words | known.words
        known.stems = lexicon("CONCEPTS").stems | known.stems
        return known
    lists = getattr(vocabulary, name, None) or getattr(plant_vocabulary, name)
    return Lexicon({name: lists} if isinstance(lists, str) else lists)


def meaning(name: str, text: str) -> str | None:
    """What the whole text means in one list of the vocabulary."""
    return lexicon(name).words.get(fold(text))


def mentions(name: str, text: str) -> bool:
    return any(map(lexicon(name).get, tokens(text)))


def phrase_meaning(name: str, text: str) -> str | None:
    """What the longest run of words that one list of the vocabulary knows means there."""
    known = lexicon(name)
    words = tokens(text)[:12]
    for size in range(min(len(words), 4), 0, -1):
        for at in range(len(words) - size + 1):
            phrase = "".join(words[at : at + size])
            if found := known.words.get(phrase) if size > 1 else known.get(phrase):
                return found
    unspaced = (entry for entry in known.words if ord(entry[0]) >= _UNSPACED and entry in "".join(words))
    return known.words.get(max(unspaced, key=len, default=""))


@lru_cache(maxsize=4096)
def concepts(text: str, name: str = "CONCEPTS") -> tuple[str, ...]:
    known, words = lexicon(name), tokens(text)
    found: list[str] = []
    while words:
        phrase = next((size for size in (4, 3, 2) if size <= len(words) and "".join(words[:size]) in known.words), 0)
        # The `s` of `Time (s)` is a unit, not a plural.
        phrase = 0 if words[phrase - 1] == "s" else phrase
        found += [known.words["".join(words[:phrase])]] if phrase else _word(words[0], known)
        words = words[phrase or 1 :]
    return tuple(found)


def plant_concepts(text: str) -> set[str]:
    """With the words for models, tools, limits, shifts and moves, and without those that only fill."""
    return set(concepts(text, "PLANT_CONCEPTS")) - {"filler"}


def _word(word: str, known: Lexicon) -> list[str]:
    if word in known.words:
        return [known.words[word]]
    if ord(word[0]) >= _UNSPACED:
        return _unspaced(word, known)
    if parts := _compound(word, known, 3):
        return parts
    if any(word.endswith(ending) for ending in lexicon("TIME_ENDINGS").words):
        return [UNKNOWN, "time"]
    return [known.get(word) or UNKNOWN]


def _compound(word: str, known: Lexicon, most: int) -> list[str]:
    """`vorgangsdauer` or `taskid` as its parts, if all are known."""
    for cut in range(min(len(word) - 2, 20), 1, -1) if most > 1 else ():
        head = known.words.get(word[:cut]) or (known.get(word[:cut]) if cut > 5 and len(word) - cut > 3 else None)
        if head and (cut > 2 or head == "task"):
            for rest in (word[cut:], word[cut:].removeprefix("s")):
                tail = known.words.get(rest)
                if tail and (len(rest) > 2 or tail in ("id", "number")):
                    return [head, tail]
                if parts := _compound(rest, known, most - 1):
                    return [head, *parts]
    return []


def _unspaced(word: str, known: Lexicon) -> list[str]:
    found = []
    while word:
        size = next((size for size in range(min(len(word), 12), 0, -1) if word[:size] in known.words), 0)
        found.append(known.words[word[:size]] if size else UNKNOWN)
        word = word[size or 1 :]
    return found


def is_nothing(text: str) -> bool:
    """Blank, a dash, `[]`, `none` and the like."""
    if not text:
        return True
    if text.strip("- ") in ('"', "”", "//"):  # A ditto mark.
        return False
    word = fold(text)
    return word in lexicon("NOTHING").words if word else not text.strip(" -–—―−‐ー－_/.,;[](){}'\"∅")


def is_total(text: str) -> bool:
    words, totals = tokens(text), lexicon("TOTALS")
    if not words:
        return text in ("Σ", "∑")
    starts = totals.get(words[0]) or "".join(words[:2]) in totals.words
    return bool(starts or meaning("STATISTICS", text) or words[-1] in ("total", "subtotal", "合计", "合計", "σ"))
