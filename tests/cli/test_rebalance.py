"""`talbp rebalance` and `talbp compare`."""

import json

import jsonschema
import pytest
from click.testing import CliRunner

import talbp
from talbp.cli import main


@pytest.fixture(autouse=True)
def today(folder):
    """Its cycle time is 6.5, as C waits for A."""
    (folder / "today.csv").write_text("Task,Station,Side\nA,1,L\nB,1,L\nC,1,R\nD,2,R\n")


def test_the_moves_are_listed_and_compare_agrees(run):
    done = run("rebalance door.csv today.csv --cycle-time 6 --out plan.xlsx --out plan.json")
    assert done.exit_code == 0 and "Fit latch" in done.stdout
    for plan in ("plan.json", "plan.xlsx"):
        data = json.loads(run(f"compare door.csv today.csv {plan} --json").stdout)
        assert data["moved"] == [{"task": "C", "from": "1R", "to": "2R"}]
        assert (data["today"]["cycle_time"], data["cycle_time"]) == (6.5, 6)
    assert run("compare door.csv plan.json today.csv --cycle-time 6").exit_code == 1


def test_the_front_is_a_list_of_results(run):
    front = json.loads(run("rebalance door.csv today.csv --front --json").stdout)
    assert [(each["moves"], each["cycle_time"]) for each in front] == [(0, 6.5), (1, 6), (2, 5.5)]
    for each in front:
        jsonschema.validate(each, json.loads(run("schema result").stdout))


def test_a_takt_out_of_reach(run):
    done = run("rebalance door.csv today.csv --cycle-time 5 --json")
    assert (done.exit_code, json.loads(done.stdout)["shortest_cycle_time"]) == (1, 5.5)
    assert "5.5" in run("rebalance door.csv today.csv --cycle-time 5").stdout


def test_either_file_may_come_from_standard_input(folder):
    rows = [{"task": task, "station": 1, "side": side} for task, side in zip("ABCD", "LLRR", strict=True)]
    line = talbp.read(folder / "door.csv").to_dict() | {"version": 2, "today": {"assignments": rows}}
    for files, text in (["-"], json.dumps(line)), (["door.csv", "-"], json.dumps({"assignments": rows})):
        done = CliRunner().invoke(main, ["rebalance", *files, "--max-moves", "0", "--json"], input=text)
        assert json.loads(done.stdout)["cycle_time"] == 8
