"""Left, right and either, in words or letters."""

from collections.abc import Iterable

from talbp.formats.words.meanings import fold, is_nothing, meaning, tokens
from talbp.formats.words.vocabulary import SIDE_LETTERS
from talbp.model.restrictions import SIDES, Side


def side_of(text: str) -> Side | None:
    if side := SIDES.get(meaning("SIDES", text)):
        return side
    # As in `L (left)`, `both sides` or `SX/DX`.
    words = [word for word in tokens(text) if not meaning("SIDE_FILLERS", word)]
    if whole := SIDES.get(meaning("SIDES", "".join(words))):
        return whole
    meanings = {meaning("SIDES", word) for word in words}
    if meanings >= {"L", "R"} and None not in meanings:
        return "E"
    return SIDES.get(meanings.pop()) if len(meanings) == 1 else None


def sides_of(texts: Iterable[str]) -> tuple[dict[str, Side | None], str]:
    """The side for each text of a column that is not blank, and how its letters were read if that is not plain."""
    given = {text: fold(text) for text in dict.fromkeys(texts) if not is_nothing(text)}
    letters = {word for word in given.values() if len(word) == 1 and word.isascii()}
    fitting = (known for known in SIDE_LETTERS if {"L", "R"} <= set(map(known.get, letters)) <= {"L", "R", "E"})
    alphabet = next(fitting, SIDE_LETTERS[0])
    sides = {text: SIDES.get(alphabet.get(word)) if word in letters else side_of(text) for text, word in given.items()}
    odd = sorted(letter for letter in letters if alphabet.get(letter, letter).lower() != letter)
    return sides, ", ".join(f"{letter.upper()} as {alphabet[letter]}" for letter in odd)
