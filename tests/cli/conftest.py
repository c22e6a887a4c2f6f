import pytest
from click.testing import CliRunner

from talbp.cli import main

# With one mated-station C and D must wait for A, and the best cycle time is 8. With two it is 5.5, and with three 4.
DOOR = """\
Task,Name,Time,Side,Predecessors
A,Fit hinge,2.5,L,
B,Hang door,3.5,L,A
C,Fit latch,4,R,A
D,Clip trim,1.5,R,C
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, which holds `door.csv`."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "door.csv").write_text(DOOR)
    return tmp_path


@pytest.fixture
def run(folder):
    """Runs `talbp` in this process. A search gets one thread and a limit on its work."""

    def invoke(arguments, iterations=20):
        is_search = arguments.startswith(("solve", "rebalance"))
        limits = ["--threads", "1", "--iterations", str(iterations)] if is_search else []
        return CliRunner().invoke(main, [*arguments.split(), *limits], catch_exceptions=False)

    return invoke
