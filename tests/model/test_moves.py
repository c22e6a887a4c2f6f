import itertools
import random

import pytest

from support.lines import line_of
from talbp import Line
from talbp.model.balance import Balance, Placement
from talbp.model.moves import moves_between, renumbering_in_words


def balance(text, stations=None):
    return Balance(tuple(Placement(word[0], int(word[1]), word[2]) for word in text.split()), stations)


def test_a_new_order_is_no_move_and_a_new_side_is():
    line = line_of("A1 B1 C1 N1").replace(move_costs={"C": 2.5})
    changes = moves_between(line, balance("A1L B1L C2L X2R"), balance("B1L A1L C2R N2L"))
    assert changes == ((("C", "2L", "2R"),), 2.5, (), ("N",), ("X",))


@pytest.mark.parametrize(
    ("before", "after", "renumbering", "moved", "words"),
    [
        ("A1L B1L C2L D3L", "A1L B2L C3L D4L", (1, 3, 4), "B", "Mated-station 2 is new, and those that follow"),
        ("A1L B2L C3L D3L", "A1L B1L C2L D2L", (1, 0, 2), "B", "Today's mated-station 2 is closed, and those"),
        ("A1L B1L C1L D1L", "A1L B1L C2L D3L", (1,), "CD", "Mated-stations 2 and 3 are new."),
    ],
)
def test_renumbering_is_no_move(before, after, renumbering, moved, words):
    changes = moves_between(line_of("A1 B1 C1 D1"), balance(before), balance(after))
    assert (changes.renumbering, [move.task for move in changes.moved]) == (renumbering, list(moved))
    assert renumbering_in_words(renumbering, int(after[-2]))[0].startswith(words)


def test_no_renumbering_has_fewer_moves():
    rng, line = random.Random(0), Line.from_arrays([1] * 12, sides=2)
    for _ in range(150):
        counts = rng.randint(1, 6), rng.randint(1, 6)
        before, after = (
            Balance(tuple(Placement(task.id, rng.randint(1, count), rng.choice("LLR")) for task in line.tasks), count)
            for count in counts
        )
        shorter, longer = sorted([before, after], key=lambda each: each.station_limit)
        fewest = min(
            sum(
                (kept[a.station - 1], a.side) != (b.station, b.side)
                for a, b in zip(shorter.assignments, longer.assignments, strict=True)
            )
            for kept in itertools.combinations(range(1, max(counts) + 1), min(counts))
        )
        assert len(moves_between(line, before, after).moved) == fewest
