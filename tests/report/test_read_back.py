import pytest

from talbp import check, report
from talbp.formats import read_balance


@pytest.mark.parametrize("suffix", [".xlsx", ".csv", ".json"])
@pytest.mark.parametrize("which", ["mixed", "changed", "odd_plant"])
def test_results_with_models_read_back_in_working_order(which, suffix, request, tmp_path):
    plan = request.getfixturevalue(which)
    report.write(plan, path := tmp_path / f"plan{suffix}")
    line = plan.line if suffix == ".csv" else plan.line.replace(overload=0)
    balance = read_balance(path, line)
    assert [row[:3] for row in balance.assignments] == [row[:3] for row in plan.balance.assignments]
    assert check(line, balance) == []
    if suffix != ".csv":
        assert (balance.overload, balance.cycle_time_limit) == (plan.line.overload, plan.balance.cycle_time_limit)
