"""Workbooks as other programs write them."""

import io
import zipfile
from collections.abc import Callable


def repacked(data: bytes, change: Callable[[str, bytes], bytes]) -> bytes:
    """A workbook with each part changed. `change` gets the part's name and content."""
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return packed.getvalue()
