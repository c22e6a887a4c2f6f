"""The README's examples run as they are printed, apart from a limit on their work."""

import re
from pathlib import Path

import pytest

README = (Path(__file__).parents[2] / "README.md").read_text("utf-8")


@pytest.mark.parametrize("reader", ["engineers", "researchers"])
def test_the_commands_succeed(run, reader):
    block = re.search(rf"(?s)## For {reader}.*?```sh\n(.*?)```", README)[1]
    for command in block.splitlines():
        arguments = command.partition("#")[0].removeprefix("talbp ")
        done = run(arguments + (" --iterations 2 --workers 1" if arguments.startswith("study") else ""))
        assert done.exit_code == 0, f"{command}\n{done.output}"


def test_the_rebalancing_on_the_first_screen_prints_what_it_says(run):
    commands, quoted = re.search(r"(?s)```sh\n(talbp template mower.*?)```\s*```text\n(.*?)```", README).groups()
    done = [run(command.partition("#")[0].removeprefix("talbp "), 1000) for command in commands.splitlines()]
    assert quoted in done[-1].stdout


def test_the_python_example_prints_what_it_says(folder, capsys):
    code = re.search(r"(?s)```python\n(.*?)```", README)[1]
    exec(code, {})
    assert capsys.readouterr().out.strip() == re.search(r"print\(.*# (.*)", code)[1]
    assert (folder / "plan.svg").exists()
