import json

import jsonschema
import openpyxl

from talbp.cli.schema import schema_of

DOUBTFUL = "Task,Time (s),Qty,Colour\nA,3,2,red\nB,4,1,\nTotal,7,,\n"


def test_it_shows_the_mapping_and_the_questions(run, folder):
    (folder / "line.csv").write_text(DOUBTFUL)
    done = run("inspect line.csv")
    assert done.exit_code == 2
    shown = " ".join(done.stdout.split())
    for words in (
        "B Time (s) time, in s",
        "Colour travels along",
        "row 4 (total)",
        "--column Qty=quantity",
        "--in-order",
    ):
        assert words in shown
    data = json.loads(run("inspect line.csv --json").stdout)
    jsonschema.validate(data, schema_of("inspect"))
    assert (data["tables"][0]["ids"], data["questions"][0]["choices"][0]["flags"]) == (
        ["A", "B"],
        ["--column", "Qty=quantity"],
    )


def test_saved_answers_hold_for_later_commands(run, folder):
    (folder / "line.csv").write_text(DOUBTFUL)
    assert run("inspect line.csv --column Qty=quantity --save").exit_code == 0
    assert run("inspect line.csv --in-order --save").exit_code == 0
    done = run("solve line.csv --stations 1 --json")
    assert json.loads(done.stdout)["cycle_time"] == 10
    assert "1 arc" in done.stderr
    assert "answers from line.csv.talbp" in done.stderr
    done = run("solve line.csv --stations 1 --json --column Qty=ignore --any-order")
    assert (json.loads(done.stdout)["cycle_time"], "0 arcs" in done.stderr) == (7, True)


def test_a_balance_has_answers_of_its_own(run, folder):
    (folder / "plan.csv").write_text("Task,Bay\nA,1L\nB,1L\nC,1R\nD,1R\n")
    assert run("check door.csv plan.csv").exit_code == 2
    run("inspect plan.csv --column Bay=station --save")
    assert run("check door.csv plan.csv").exit_code == 0


def test_only_balancing_needs_the_order(run, folder):
    (folder / "line.csv").write_text("Task,Time\nA,3\nB,4\n")
    done = run("solve line.csv --stations 2")
    assert (done.exit_code, "--in-order or --any-order" in done.stderr) == (2, True)
    assert run("solve line.csv --stations 2 --any-order").exit_code == run("convert line.csv line.json").exit_code == 0


def test_convert_names_the_sheets_that_it_drops(run, folder):
    book = openpyxl.Workbook()
    for row in (["Task", "Time", "Pred"], ["A", 3]):
        book.active.append(row)
    book.create_sheet("Cover").append(["Door line"])
    book.save(folder / "master.xlsx")
    assert "nothing of sheet 'Cover'" in run("convert master.xlsx copy.xlsx").stderr
