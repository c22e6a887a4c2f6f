"""The examples in the pages under docs/."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"


def blocks(page, language):
    """Each with the number of lines above it."""
    text = (DOCS / page).read_text(encoding="utf-8")
    found = re.finditer(rf"^```{language}\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)
    return [(text.count("\n", 0, block.start(1)), block[1]) for block in found]


def run_examples(page):
    """The names that the page's Python leaves behind."""
    names = {"__name__": page}
    for above, code in blocks(page, "python"):
        exec(compile("\n" * above + code, DOCS / page, "exec"), names)
    return names
