import copy
import json

import pytest

import talbp
from talbp import Closed, InputError, Model, Station, Task, Worker
from talbp.formats import read_balance

TODAY = {"1L": "A B", "1R": "C", "2L": "D", "2R": "E"}


def blocks(tab, workplace):
    return [tuple(block.values()) for block in tab.workplaces[workplace]["blocks"]]


def verdict(tab, tasks, workplace, index=None):
    (found,) = tab.ask("judge", tasks=tasks.split(), targets=[{"workplace": workplace, "index": index}])
    return found["state"], found["need"], found["reasons"]


def test_the_board_opens_with_todays_balance_and_its_waits(serve, door):
    tab = serve(door)
    assert tab.lists == TODAY
    assert blocks(tab, "1R") == [("wait", "Waits for A", 0, 2), ("task", "C", 2, 7)]
    assert tab.view["figures"] == {"cycle_time": 7, "operators": 4, "efficiency": 17 / 28, "broken": 0, "unplaced": 0}


def test_a_move_is_judged_before_it_is_made(serve, door):
    tab = serve(door)
    assert verdict(tab, "E", "2L") == ("valid", 6, [])
    assert verdict(tab, "E", "1R") == ("valid", 7, [])
    assert verdict(tab, "E", "1R", 1) == ("late", 9, ["station 1R ends at 9, after the cycle time of 8"])
    assert verdict(tab, "A", "1R")[::2] == ("broken", ["task A must be on the left side, but is in station 1R"])
    assert verdict(tab, "B", "1L", 0)[::2] == ("broken", ["task B is listed before its predecessor A in station 1L"])
    assert tab.ask("view") == tab.view


def test_a_move_takes_the_best_place_unless_one_is_given(serve, door):
    tab = serve(door)
    assert tab.move("E", "1R")["moves"] == 1
    assert (tab.lists["1R"], tab.broken) == ("E C", [])
    tab.move("E", "1R", 1)
    assert tab.view["broken"] == [
        {"text": "station 1R ends at 9, after the cycle time of 8", "tasks": ["E"], "workplaces": ["1R"]}
    ]


def test_an_operation_takes_its_helpers_along(serve, axle):
    tab = serve(axle)
    assert tab.lists == {"1L": "hook lift", "1R": "(lift)", "2L": "horn"}
    assert verdict(tab, "lift", "1R")[2] == [
        "operation Axle must stay with one operator, but is in stations ST10 L and ST10 R"
    ]
    tab.move("lift hook", "2L")
    assert sorted(tab.lists.values()) == ["(lift)", "horn hook lift"]
    assert blocks(tab, "2L")[1] == ("setup", "walk to hook", 5, 8)
    assert tab.workplaces["2L"]["limits"] == [{"name": "strain", "amount": 10, "limit": 9, "over": True}]
    assert tab.broken == ["strain is limited to 9 in each station, but station ST20 L has 10"]


def test_a_drop_in_the_same_place_is_no_step(serve, axle):
    assert serve(axle).move("hook lift", "1L", 0, pin=True)["undo"] is None


def test_each_model_can_be_shown(serve, door):
    tab = serve(door.replace(models=[Model("Van", 3, {"A": 2}), Model("Bus", 1, {"A": 6})]))
    finishes = {
        model: tab.ask("view", model=model)["stations"][0]["workplaces"][1]["finish"]
        for model in tab.ask("open")["line"]["models"]
    }
    assert finishes == {"Slowest of each bar": 11, "Mean of all": 8, "Van": 7, "Bus": 11}


def test_a_copied_station_has_more_cycles(serve, door):
    tab = serve(door.replace(layout=[Station(), Station(copies=2)]))
    assert verdict(tab, "C", "2L") == ("valid", 4.5, [])
    assert tab.view["figures"]["operators"] == 6


def test_workers_stay_at_their_places_until_they_are_swapped(serve, door):
    places = {"1L": "Ann", "1R": "Bo", "2L": "Cy", "2R": "Di"}
    tab = serve(door.replace(workers=[Worker(name, 2 if name == "Di" else 1, at=at) for at, name in places.items()]))
    assert verdict(tab, "E", "2R")[1] == 4
    tab.change("staff", target={"workplace": "2R"}, name="Cy")
    assert [(each["worker"], each["finish"]) for each in tab.view["stations"][1]["workplaces"]] == [
        ("Di", 8),
        ("Cy", 2),
    ]


def test_undo_and_redo_take_back_every_kind_of_change(serve, door):
    tab = serve(door)
    changes = [
        ("unplace", {"tasks": ["E"]}),
        ("pin", {"tasks": ["A"], "on": True}),
        ("close", {"workplaces": ["2L"], "on": True}),
        ("takt", {"number": 6.5}),
        ("stations", {"number": 1}),
    ]
    views = [tab.view, *(tab.change(action, **body) for action, body in changes)]
    assert views[3]["broken"][0]["text"] == "the left side of station 2 is closed, but it holds D"
    assert views[-1]["tray"] == ["D", "E"]
    for view in reversed(views[:-1]):
        assert tab.change("undo") == view | {"revision": tab.view["revision"], "redo": tab.view["redo"]}
    assert tab.change("redo")["undo"] == "Undo taking E off the line"


def test_the_files_own_locks_and_closed_stations_can_be_lifted(serve, door):
    tab = serve(door.replace(locked=["B"], restrictions=[Closed(2, "R")]))
    assert (tab.view["pinned"], len(tab.broken)) == (["B"], 1)
    tab.change("close", workplaces=["2R"], on=False)
    assert (tab.change("pin", tasks=["B"], on=False)["pinned"], tab.broken) == ([], [])


def test_repair_offers_the_fewest_moves_around_the_pins(serve, door):
    tab = serve(door)
    tab.move("C", "2L", pin=True)
    offer = tab.search("repair")["offer"]
    assert offer["moves"] == [{"tasks": ["D"], "label": "D", "before": "2L", "after": "2R"}]
    assert "D" in tab.lists["2L"]
    assert tab.change("accept")["pinned"] == ["C"]
    assert (tab.lists["2L"], tab.broken) == ("C", [])
    assert tab.search("repair")["offer"] is None


def test_nothing_enters_or_leaves_a_pinned_station(serve, door):
    tab = serve(door)
    tab.move("C", "2L", pin=True)
    tab.change("pin-workplaces", workplaces=["2R", "1L"], on=True)
    search = tab.search("repair")
    assert search["offer"] is None
    assert search["lines"][0].startswith("No balance exists")


def test_optimise_shortens_the_cycle_unless_pins_forbid_it(serve, door):
    tab = serve(door)
    assert [each["cycle_time"] for each in tab.search("optimise")["offer"]["figures"]] == [7, 6]
    assert tab.search("optimise", max_moves=0)["offer"] is None
    tab.change("pin", tasks=["C"], on=True)
    assert tab.search("optimise")["lines"] == ["There is no better balance within these limits."]


def test_an_offer_lapses_when_the_board_changes(serve, door):
    tab = serve(door)
    tab.search("optimise")
    tab.move("E", "2L")
    assert tab.ask("search")["stale"]
    assert tab.post("change/accept").status_code == 400


@pytest.mark.parametrize("kind", ["repair", "optimise"])
def test_the_solver_fills_an_empty_board(serve, door, kind):
    tab = serve(door.replace(today=None))
    assert tab.view["tray"] == list("ABCDE")
    tab.search(kind)
    assert (tab.change("accept")["tray"], tab.broken) == ([], [])


def test_any_two_scenarios_can_be_compared(serve, door):
    tab = serve(door)
    tab.move("E", "2L")
    tab.change("keep", name="Three")
    tab.change("open", name="As opened")
    assert tab.lists == TODAY
    comparison = tab.ask("compare", name="Three", other_name="")
    assert [each["operators"] for each in comparison["figures"]] == [3, 4]
    assert comparison["moves"] == [{"tasks": ["E"], "label": "E", "before": "2L", "after": "2R"}]
    assert comparison["reordered"] == []
    tab.move("B", "1L", 0)
    assert tab.ask("compare", name="Three", other_name="")["reordered"] == ["1L"]
    assert tab.change("forget", name="Three")["scenarios"] == ["As opened"]


def test_a_second_tab_cannot_undo_the_first_unseen(serve, door):
    first = serve(door)
    same_server, other_server = copy.copy(first), serve(door)
    first.move("E", "2L")
    for second in (same_server, other_server):
        assert second.post("change/undo").status_code == 409
        assert second.ask("view")["stations"] == first.view["stations"]


def test_work_outlives_the_server_and_a_changed_line(serve, door):
    tab = serve(door)
    tab.move("D", "2R", pin=True)
    tab.change("keep", name="Mine")
    again = serve(door.replace(tasks=[*door.tasks[:-1], Task("F", 1)]))
    assert (again.lists["2R"], again.view["pinned"], again.view["tray"]) == ("D", ["D"], ["F"])
    assert again.view["scenarios"] == ["As opened", "Mine"]
    assert again.change("undo")["pinned"] == []


def test_changed_files_win_and_the_earlier_work_is_one_step_back(serve, door):
    serve(door).move("E", "2L")
    tab = serve(door.replace(cycle_time=9))
    assert (tab.lists, tab.view["takt"]) == (TODAY, 9)
    assert "earlier work" in tab.view["notice"]
    assert tab.change("undo")["moves"] == 1


def test_damaged_work_is_not_written_over(serve, door, tmp_path):
    (tmp_path / "line.json.board.json").write_text("{")
    with pytest.raises(InputError, match=r"earlier work in .* cannot be read"):
        serve(door)


def test_a_saved_report_holds_the_board(serve, door, tmp_path):
    tab = serve(door)
    tab.move("E", "1R")
    for output in tab.ask("open")["line"]["outputs"]:
        if not output["name"].endswith((".pdf", ".png")):
            tab.ask("save", kind=output["kind"], name=output["name"])
    assert json.loads((tmp_path / "line-balance.json").read_text())["cycle_time"] == 7
    saved = read_balance(tmp_path / "line-balance.xlsx", door)
    assert ("E", 1, "R", 0) in [row[:4] for row in saved.assignments]
    assert talbp.check(door, saved) == []


def test_saving_writes_only_beside_the_file_and_over_no_other(serve, door, tmp_path):
    tab = serve(door)
    (tmp_path / "inner").mkdir()
    (tmp_path / "link.csv").symlink_to(tmp_path / "inner" / "plan.csv")
    names = ["inner/plan.csv", str(tmp_path / "inner" / "plan.csv"), "inner\\plan.csv", "link.csv", "..", ""]
    for name in [*names, "line.json", "line.json.board.json", "plan.exe"]:
        assert tab.post("save", kind="report", name=name, force=True).status_code == 400, name
    assert not list((tmp_path / "inner").iterdir())
    (tmp_path / "notes.csv").write_text("mine")
    assert tab.post("save", kind="report", name="notes.csv").json["replaceable"]
    assert (tmp_path / "notes.csv").read_text() == "mine"
    tab.ask("save", kind="report", name="notes.csv", force=True)
    assert (tmp_path / "notes.csv").read_text() != "mine"


@pytest.mark.parametrize(
    ("name", "body"),
    [
        ("change/move", {"tasks": ["Z"], "target": {"workplace": "1L"}}),
        ("change/move", {"tasks": [], "target": {"workplace": "1L"}}),
        ("change/move", {"tasks": ["A"], "target": {"workplace": "9L"}}),
        ("change/move", {"tasks": ["A"], "target": {"workplace": "1L", "index": 5}}),
        ("change/move", {"tasks": "A"}),
        ("change/takt", {"number": -1}),
        ("change/stations", {"number": 10**9}),
        ("change/keep", {"name": "As opened"}),
        ("change/open", {"name": "Nothing"}),
        ("view", {"model": "Bus"}),
        ("start", {}),
        ("nothing", {}),
    ],
)
def test_a_bad_request_is_refused_and_changes_nothing(serve, door, name, body):
    tab = serve(door)
    response = tab.post(name, **body)
    assert (response.status_code, bool(response.json["error"])) == (400, True)
    assert tab.ask("view") == tab.view
