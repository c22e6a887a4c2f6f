"""Lines from bytes and open files, and the place and cause of each fault."""

import io
import warnings

import pytest

from talbp import InputError
from talbp.examples import example_line
from talbp.formats import read, write


class Trickle(io.BytesIO):
    """Gives a little at a time, as a socket does."""

    def read(self, size=-1):
        return super().read(min(size, 100))


@pytest.mark.parametrize("extension", [".json", ".csv", ".xlsx", ".txt", ".in2"])
def test_bytes_and_open_files_read_as_their_path_does(tmp_path, extension):
    with warnings.catch_warnings(action="ignore"):
        write(example_line(), path := tmp_path / f"line{extension}")
    with path.open("rb") as file:
        sources = [path.read_bytes(), bytearray(path.read_bytes()), Trickle(path.read_bytes()), file]
        assert [read(source) for source in sources] == [read(path)] * 4
        assert not file.closed


def test_a_file_that_is_open_as_text():
    line = read(io.StringIO("Task,Name,Time,Pred\n1,Tür,4,\n"), name="door.csv")
    assert (line.tasks[0].name, line.name) == ("Tür", "door")


@pytest.mark.parametrize(
    ("content", "places"),
    [
        (b"Task,Time,Pred\nA,x,\nB,2,Z\n", ["row 2, cell B2", "row 3, cell C3"]),
        (b'Task,Time\nA,"2\n', ["row 2"]),
        (b"<task times>\n1 x\n<end>", ["line 2"]),
        (b"<task times>\n1 2\n", ["line 2"]),
        (b"2\n4\n5\n1,7\n-1,-1", ["line 4"]),
        (b"", ["upload"]),
        (7, ["upload"]),
    ],
)
def test_each_fault_has_a_place_and_a_cause(content, places):
    with pytest.raises(InputError, match=r"^upload:") as caught:
        read(content, name="upload")
    assert [fault.place for fault in caught.value.faults] == places
    assert all(fault.cause and fault.place not in fault.cause for fault in caught.value.faults)
