"""The examples of docs/embedding.md."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "embedding.md"


def blocks(language):
    """Each with the number of lines above it."""
    text = PAGE.read_text(encoding="utf-8")
    found = re.finditer(rf"^```{language}\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)
    return [(text.count("\n", 0, block.start(1)), block[1]) for block in found]


def test_the_python_examples_run():
    names = {}
    for above, code in blocks("python"):
        exec(compile("\n" * above + code, PAGE, "exec"), names)
    assert {"result", "cancelled", "runs", "evolve"} <= names.keys()


def test_the_page_shows_the_rust_example_as_it_is():
    example = ROOT / "rust" / "core" / "examples" / "balance.rs"
    assert [code for _, code in blocks("rust")] == [example.read_text(encoding="utf-8")]
