"""What talbp needs beyond its own package, and what it leaves alone in the process."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import talbp
from talbp.errors import MissingExtraError, import_extra


@pytest.mark.parametrize(
    ("package", "extra", "command"),
    [("matplotlib", "plot", "solve --example --out a.png"), ("pygraphviz", "graph", "graph a.csv --out a.svg")],
)
def test_a_missing_extra_names_its_command_before_any_work(package, extra, command, tmp_path):
    code = f"import sys; sys.modules['{package}'] = None; from talbp.cli import main; main()"
    done = subprocess.run([sys.executable, "-c", code, *command.split()], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "")
    assert f'pip install "talbp[{extra}]"' in done.stderr and not list(tmp_path.iterdir())


@pytest.mark.skipif(os.name != "posix", reason="the installer is a shell script")
def test_the_installer_adds_a_missing_extra(tmp_path, monkeypatch):
    installer = tmp_path / "setup"
    installer.write_text(f'#!/bin/sh\n[ "$1" = board ] && echo "ANSWER = 42" > "{tmp_path}/made_up_package.py"\n')
    installer.chmod(0o755)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("TALBP_INSTALLER", str(installer))
    with pytest.raises(MissingExtraError):
        import_extra("made_up_package", "graph", "A test")
    assert import_extra("made_up_package", "board", "A test").ANSWER == 42


def test_only_the_command_touches_warning_filters_and_nothing_touches_matplotlibs_settings():
    """A change that is undone afterwards counts too, since other threads see it."""
    package = Path(talbp.__file__).parent
    changes = re.compile(r"catch_warnings|simplefilter|filterwarnings|rcParams|rc_context|rcdefaults|pyplot")
    found = [path.relative_to(package) for path in package.rglob("*.py") if changes.search(path.read_text("utf-8"))]
    assert [path for path in found if path.parts[0] != "cli"] == []


def test_saving_pictures_leaves_the_process_as_it_was(tmp_path):
    code = """
import warnings, matplotlib, numpy
matplotlib.rcParams.update({"font.size": 33, "text.usetex": True, "image.origin": "lower"})
before = list(warnings.filters), matplotlib.rcParams.copy()
import talbp
result = talbp.solve(talbp.Line.from_arrays([3, 4, 5], stations=2), threads=1, iterations=1)
result.save("a.png"), result.save("a.pdf")
assert (list(warnings.filters), matplotlib.rcParams.copy()) == before
"""
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
