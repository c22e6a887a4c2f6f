"""Text and numbers as people read them."""

import re

# Control characters, those that reverse the direction of text, and those that XML forbids.
_HARMFUL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def harmless(text: str) -> str:
    """Users' text on one line, with nothing in it that a terminal would obey or a file format refuse."""
    return _HARMFUL.sub(lambda match: " " if match[0] in "\t\n\r" else ascii(match[0])[1:-1], text)
