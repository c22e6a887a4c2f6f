import csv
import json

import openpyxl
import pytest
from click.testing import CliRunner

from talbp import InputError, InputWarning
from talbp.cli import main
from talbp.formats.orders import read_orders

EXPECTED = [("7", "Long", ("SUN", "Tow bar")), ("8", "Short", ()), ("9", "Short", ("SUN",))]


@pytest.mark.parametrize(
    "text",
    [
        'Order,Model,Options\n7,Long,"SUN, Tow bar"\n8,Short,\n9,Short,SUN\n',
        "Build plan\n\nSeq;Order no.;Variant;Option codes;Order date\n1;7;long;tow bar|sun;May\n\n2;8;SHORT;-;May\n"
        "3;9;Short ;SUN;May\nTotal;;;;\n",
        "Job,Model,SUN (roof),Option Tow bar,Customer\n7,Long,x,yes,Ann\n8,Short,,no,Bo\n9,Short,1,0,Cy\n",
        "Orders\nBuild order,Order #,Truck type,Options,Units\n3,7,Long,SUN; Tow bar,1\n2,8,Short,,1\n1,9,Short,SUN,1",
        "Auftrag,Modell,Option 1,Option 2,Menge\n7,Long,Tow bar,SUN,1\n8,Short,,,1\n6,Long,,,0\n9,Short,SUN,,1\n",
    ],
)
def test_orders_read_as_people_type_them(vans, text):
    assert read_orders(text.encode(), vans).orders == EXPECTED


def test_the_sheet_of_orders_is_found_in_the_workbook_of_the_line(vans, tmp_path):
    vans.save(path := tmp_path / "vans.xlsx")
    with pytest.raises(InputError, match="there is no table of orders"):
        read_orders(path, vans)
    book = openpyxl.load_workbook(path)
    sheet = book.create_sheet("Monday")
    for row in [("Order", "Model", "Options", "Qty"), (7, "Long", "SUN", 2)]:
        sheet.append(row)
    book.save(path)
    assert read_orders(path, vans).orders == [("7", "Long", ("SUN",))] * 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Order,Model,Options\n1,Lnog,\n", "cell B2: the line has no model 'Lnog'; did you mean 'Long'"),
        ("Order,Model,Options\n1,Long,SUN\n2,Long,SUN PTO\n", "cell C3: the line has no option 'PTO'"),
        ("Order,Model,SUN,PTO\n1,Long,x,\n2,Long,,x\n", "cell D3: the line has no option 'PTO'"),
        ("Order,Model,SUN\n1,Long,maybe\n", "cell C2: 'maybe' says neither yes nor no"),
        ("Order,Model,Options\n1,,SUN\n", "cell B2: the order has no model"),
        ("Order,Model,Options\n,Long,SUN\n", "cell A2: the order needs an id"),
        ("Order,Options\n1,SUN\n", "there is no column Model"),
        ("Order,Model,Qty\n1,Long,1.5\n", "cell C2: the quantity is '1.5'"),
        ("Order,Model,Qty\n1,Long,10001\n", "10,001 orders are more than the limit of 10,000"),
        ("Order,Model\n" + "1,Long\n" * 10_001, "10,001 orders are more than the limit of 10,000"),
        ("Order,Model\n", "there is no order"),
        ("Task,Time\nA,3\n", "there is no table of orders"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_order_is_refused_with_its_cell(vans, text, message):
    with pytest.raises(InputError, match=message):
        read_orders(text.encode(), vans)


def test_orders_that_say_nothing_of_options_are_warned_of(vans):
    with pytest.warns(InputWarning, match="no order has an option"):
        read_orders([{"Model": "Long"}], vans)


@pytest.fixture
def run(vans, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    vans.replace(tasks=[task._replace(deviation=0.3) for task in vans.tasks]).save("vans.json")
    rows = "".join(f"{number},Short,{'SUN' * (number < 3)},<b>=A{number}\n" for number in range(9))
    (tmp_path / "day.csv").write_text("Order,Model,Options,Customer\n" + rows.replace("\n0,", "\n<i>,"))
    return lambda arguments: CliRunner().invoke(main, arguments.split(), catch_exceptions=False)


def test_the_order_list_is_written_back_and_reads_again(run, tmp_path):
    for _ in range(2):
        data = json.loads(run("sequence vans.json --orders day.csv --json --out list.csv --out list.xlsx").stdout)
    assert (data["overrun"], data["listed_overrun"]) == (0, 4)
    header, *rows = csv.reader((tmp_path / "list.csv").read_text().splitlines())
    assert header == ["Position", "Order", "Model", "Options", "Customer", "Overrun", "Overrun at"]
    assert [row[:2] for row in rows] == [[str(at), order] for at, order in enumerate(data["sequence"], 1)]
    again = json.loads(run("sequence vans.json --orders list.xlsx --json --out again.csv").stdout)
    assert again["listed_overrun"] == 0
    assert (tmp_path / "again.csv").read_text().splitlines()[0] == ",".join(header)


def test_neither_the_orders_nor_a_file_of_the_users_is_replaced(run, tmp_path):
    (tmp_path / "own.csv").write_text("Position,Order\n")
    assert "it is an input file" in run("sequence vans.json --orders day.csv --out day.csv --force").stderr
    assert "not an earlier output" in run("sequence vans.json --out own.csv").stderr


def test_both_pages_show_the_riskiest_operator_first(run, tmp_path):
    data = json.loads(run("simulate vans.json --products 2000 --json --out risk.html --out risk.csv").stdout)
    chances = [float(row["Chance"]) for row in csv.DictReader((tmp_path / "risk.csv").read_text().splitlines())]
    assert chances == sorted((row["chance"] for row in data["positions"]), reverse=True) and chances[0] > 0
    assert "overruns on" in (tmp_path / "risk.html").read_text()
    text = run("sequence vans.json --orders day.csv --cycle-time 9.5 --out day.html").stdout
    assert "cannot keep up" in text and "Where overrun remains" in text
    assert "<polygon" in (tmp_path / "day.html").read_text()


def test_compare_tells_the_safer_balance(run, tmp_path):
    (tmp_path / "new.csv").write_text("Task,Station\nbase,1\nfloor,2\nroof,3\nhitch,3\n")
    assert "The balance after is the safer" in run("compare vans.json vans.json new.csv").stdout
    assert "The balance before is the safer" in run("compare vans.json new.csv vans.json").stdout
    assert "Neither balance is clearly the safer" in run("compare vans.json new.csv new.csv").stdout
