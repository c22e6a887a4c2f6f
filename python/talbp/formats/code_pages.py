"""The encoding of a text that is not Unicode: the one in which most of its words are known."""

import re

from talbp.errors import InputError
from talbp.formats.words.meanings import UNKNOWN, concepts, meaning

_ENCODINGS = ("cp1252", "cp1250", "cp1254", "cp1251", "gb18030", "cp932", "cp949", "cp950", "cp1253", "cp874")
_ENCODINGS_OF_OLD = ("cp1256", "cp850", "mac_roman", "cp866", "koi8_r", "euc_jp")
_SAMPLE = 4000


def guess(data: bytes) -> tuple[str, str]:
    """The text, and the name of its encoding."""
    sample = data[:_SAMPLE]
    if sum(byte < 9 or 13 < byte < 26 for byte in sample) > len(sample) / 50:
        raise InputError("the file is not text, and not a workbook")
    if len(re.findall(rb"[\xc3-\xc5][\x80-\xbf]", sample)) > 2 * sample.decode(errors="replace").count("\ufffd") + 1:
        raise InputError("the file is UTF-8 text with damaged or cut-off characters; save it again, or give --encoding")
    names = (*_ENCODINGS, *_ENCODINGS_OF_OLD)
    for name in sorted(names, key=lambda name: -_score(sample.decode(name, errors="replace"))):
        try:
            return data.decode(name), name
        except UnicodeError:
            continue
    raise InputError("the file's encoding is not known; give --encoding")


def _score(text: str) -> float:
    score = 0.0
    for cell in {cell for cell in re.split(r'[,;\t\r\n"]', text) if not cell.isascii()}:
        for word in cell.split():
            if not word.isascii() and not re.search(r"[\ufffd\x80-\x9f\u2010-\u25ff\xa1-\xaf\xb1-\xb9]", word):
                found = concepts(word)
                # Short words turn up by chance in any wrong decoding.
                if len(word) > 2 or ord(word[0]) > 0x3000:
                    score += (bool(found) and UNKNOWN not in found) + bool(meaning("SIDES", word))
        # Western text has its accents among plain letters, and no signs in the middle of a word.
        score -= 0.1 * len(
            re.findall(r"[\xc0-\u024f\xa1-\xbf]{3}|[a-z][^\x00-\u024f’–—][a-z]|[a-z][\xa1-\xbf][a-z]", cell)
        )
    return score
