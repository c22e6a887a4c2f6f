import functools
import json
import os
import sys
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import talbp
from talbp import InputError, Study
from talbp.study import study as study_module


def decoded(line, seed, time_limit, iterations, slack=1.1):
    return talbp.Decoder(line).decode(range(len(line.tasks)), int(slack * line.work / (2 * line.stations)))


def moody(line, seed, time_limit, iterations):
    rows = decoded(line, seed, time_limit, iterations).assignments
    if seed == 0:
        raise KeyError("oops")
    if seed == 1:
        os._exit(3)
    if seed == 2:
        sys.exit("enough")
    shifted = {"station_limit": 4, "assignments": [row._replace(station=row.station + 1) for row in rows]}
    return {3: rows[1:], 4: shifted, 5: 42, 6: None, 7: [row[:3] for row in rows]}[seed]


def stored(folder):
    return [json.loads(text) for text in (folder / "runs.jsonl").read_text().splitlines()]


def test_a_run_is_what_solve_gives_and_is_stored_with_its_balance(lines, tmp_path):
    table = Study(lines, ["ig", "beam"], parameters={"d": 6}, seeds=[7], iterations=2).run(tmp_path, workers=1)
    assert [run.key for run in table.runs] == [(line, method, 7) for line in lines for method in ("ig", "beam")]
    for run in stored(tmp_path):
        line, options = lines[run["line"]], {"seed": 7, "iterations": 2, "threads": 1}
        result = talbp.solve(line, method=run["method"], parameters=talbp.Parameters(d=6), **options)
        assert (run["status"], run["value"]) == (result.status, result.cycle_time)
        assert run["assignments"] == [list(row) for row in result.assignments]
        assert talbp.check(line, run) == []
        assert run["parameters"].get("d") == {"ig": 6, "beam": None}[run["method"]]
        assert run["version"] == json.loads((tmp_path / "study.json").read_text())["version"] != "unknown"


def test_a_users_method_joins_the_grid_with_its_parameters_and_the_published_fitness(lines, tmp_path):
    study = Study(lines, [decoded, "ga2"], parameters={"slack": [1, 1.2]}, seeds=1, iterations=1)
    runs = study.run(tmp_path, workers=1).runs
    assert [run.method for run in runs[:3]] == ["decoded slack=1", "decoded slack=1.2", "ga2"]
    for run in [run for run in runs if run.method != "ga2"]:
        expected = decoded(lines[run.line], 0, None, 1, **run.parameters)
        assert (run.value, run.fitness) == (expected.cycle_time, pytest.approx(expected.fitness))


def test_a_line_with_a_cycle_time_is_scored_by_its_stations(tmp_path):
    line = talbp.Line.from_arrays([0.5, 0.4, 0.3, 0.3, 0.3, 0.2], cycle_time=1)
    (run,) = Study(line, "auto", seeds=1, iterations=20).run(tmp_path).runs
    assert (run.line, run.status, run.value, run.fitness) == ("line 1", "optimal", 2, 0)


def test_each_kind_of_failure_is_recorded_and_the_rest_goes_on(lines, tmp_path):
    study = Study(lines["first"], moody, seeds=8, iterations=1)
    runs = study.run(tmp_path, workers=1).runs
    assert [run.status for run in runs] == ["failed"] * 6 + ["unknown", "feasible"]
    causes = ["KeyError: 'oops' (test_study.py", "exit status 3", "SystemExit: enough", "has no station"]
    for run, cause in zip(runs, [*causes, "the line ends with station 3", "list of assignments"], strict=False):
        assert cause in run.error and run.value is None
    assert study.run(tmp_path, workers=1).runs == runs and len(stored(tmp_path)) == 8
    study.run(tmp_path, workers=1, retry_failed=True)
    assert [run["seed"] for run in stored(tmp_path)[8:]] == list(range(6))


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_any_executor_gives_the_same_runs(lines, tmp_path, pool):
    study = Study(lines, ready="coding", seeds=2, iterations=2)
    with pool(2) as executor:
        tables = [study.run(tmp_path / "pool", executor=executor), study.run(tmp_path / "local")]
    first, second = ([(run.key, run.value, run.fitness) for run in table.runs] for table in tables)
    assert first == second and len(first) == 8


def test_a_fault_of_the_executor_is_not_stored_as_a_failed_run(lines, tmp_path):
    executor = ThreadPoolExecutor(1)
    executor.shutdown()
    with pytest.raises(InputError, match="the executor could not finish a run: RuntimeError"):
        Study(lines, "ig", iterations=1).run(tmp_path, executor=executor)
    assert stored(tmp_path) == []
    with pytest.raises(InputError, match=r"must be a concurrent\.futures\.Executor"):
        Study(lines, "ig", iterations=2).run(tmp_path, executor=Executor)


def test_a_worker_with_another_version_is_refused(lines, tmp_path, monkeypatch):
    monkeypatch.setattr(study_module, "version", lambda: "0.0.1")
    with pytest.raises(InputError, match=r"a worker has talbp .*, but this is 0\.0\.1"):
        Study(lines, "ig", iterations=1).run(tmp_path, workers=1)
    assert stored(tmp_path) == []


def test_progress_counts_up_to_no_time_left(lines, tmp_path):
    seen = []
    Study(lines, "ga1", seeds=1, iterations=1).run(tmp_path, workers=1)
    Study(lines, "ga1", seeds=2, iterations=1).run(tmp_path, workers=1, on_progress=lambda *state: seen.append(state))
    assert (seen[0], seen[-1]) == ((2, 4, None), (4, 4, 0))
    assert next(left for done, _, left in seen if done == 3) > 0


def test_other_settings_are_refused_and_change_nothing(lines, tmp_path, monkeypatch):
    usual = {"lines": lines, "methods": {"ig": "ig", "own": decoded}, "seeds": 1, "iterations": 1}
    Study(**usual).run(tmp_path, workers=1)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for change, message in [
        ({"iterations": 2}, "each run had iterations 1, and now has 2"),
        ({"rho": 3}, "each run had rho none, and now has 3"),
        ({"preset": "published"}, "the method ig had bisect true, and now has false"),
        ({"parameters": {"slack": 2}}, "the method own had slack none, and now has 2"),
        ({"stations": 4}, "the line first has changed"),
        ({"methods": {"ig": "beam"}}, "the method ig has changed"),
        ({"methods": {"own": functools.partial(decoded, slack=2)}}, "the method own has changed"),
    ]:
        for act in (Study(**usual | change).run, Study(**usual | change).load):
            with pytest.raises(InputError, match=f"(?s)holds runs from other settings.*{message}"):
                act(tmp_path)
    monkeypatch.setattr(study_module, "version", lambda: "0.0.1")
    with pytest.raises(InputError, match="talbp had version"):
        Study(**usual).run(tmp_path)
    assert Study(**usual).load(tmp_path).runs
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_study_can_grow_and_remembers_what_it_left_out(lines, tmp_path):
    Study({"first": lines["first"]}, "ig", seeds=1, iterations=1).run(tmp_path, workers=1)
    assert len(Study(lines, "ga1", seeds=1, iterations=1).run(tmp_path, workers=1).runs) == 2
    with pytest.raises(InputError, match="the method ig had d 4"):
        Study(lines, "ig", parameters={"d": 5}, iterations=1).run(tmp_path)
    assert len(Study(lines, ["ig", "ga1"], seeds=2, iterations=1).run(tmp_path).runs) == len(stored(tmp_path)) == 8


def test_a_run_that_was_cut_short_in_writing_is_made_again(lines, tmp_path):
    study = Study(lines, "ga2", seeds=2, iterations=1)
    study.run(tmp_path, workers=1)
    whole, log = stored(tmp_path), tmp_path / "runs.jsonl"
    log.write_bytes(log.read_bytes()[:-40])
    assert "Unfinished: 3 of 4 runs" in str(study.load(tmp_path))
    study.run(tmp_path, workers=1)
    assert stored(tmp_path)[:3] == whole[:3] and stored(tmp_path)[3]["assignments"] == whole[3]["assignments"]


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("runs.jsonl", '"seed"', '"deed"', "line 1, is damaged"),
        ("runs.jsonl", '"value":', '"value":"x","was":', "line 1, is damaged"),
        ("study.json", '"format": 1', '"format": 2', "has the format 2; this talbp reads the format 1"),
        ("study.json", '"lines"', '"lions"', "is damaged, or is not a study's settings"),
    ],
)
def test_a_damaged_folder_is_refused(lines, tmp_path, name, old, new, message):
    study = Study(lines, "ga1", seeds=1, iterations=0)
    study.run(tmp_path, workers=1)
    (tmp_path / name).write_text((tmp_path / name).read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        study.run(tmp_path)


@pytest.mark.parametrize(
    ("ready", "count", "changed"),
    [("calibration", 16, {"d", "t0"}), ("parts", 6, {"neh", "local_search", "keep_order", "bisect"})],
)
def test_ready_made_studies_start_from_the_published_parameters(lines, tmp_path, ready, count, changed):
    table = Study(lines["first"], ready=ready, seeds=1, iterations=0).run(tmp_path, workers=1)
    published = talbp.Parameters.published()
    assert len({json.dumps(run.parameters) for run in table.runs}) == count
    assert {k for run in table.runs for k, value in run.parameters.items() if value != getattr(published, k)} == changed
    assert not any(talbp.Parameters(**run.parameters).guided for run in table.runs)
    assert "Verdict: " in str(table)


def test_a_study_of_the_parts_from_before_the_guided_search_resumes(lines, tmp_path):
    study = Study(lines["first"], ready="parts", seeds=1, iterations=0)
    runs = study.run(tmp_path, workers=1).runs
    settings = json.loads((tmp_path / "study.json").read_text())
    del settings["methods"]["bisection"]["parameters"]["guided"]
    (tmp_path / "study.json").write_text(json.dumps(settings))
    assert study.run(tmp_path, workers=1).runs == runs


def test_guided_and_unguided_runs_do_not_mix(lines, tmp_path):
    Study(lines["first"], "ig", seeds=1, iterations=0).run(tmp_path, workers=1)
    with pytest.raises(InputError, match="had guided true, and now has false"):
        Study(lines["first"], "ig", parameters={"guided": False}, seeds=1, iterations=0).run(tmp_path, workers=1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"methods": ()}, "a study needs methods"),
        ({"methods": "ga5"}, "there is no method 'ga5'"),
        ({"methods": ["ig", "ig"]}, "holds the method ig twice"),
        ({"methods": lambda line: None}, r"is called as f\(line, seed=, time_limit=, iterations=\)"),
        ({"methods": {"a": {"method": "ga1", "d": 4}}}, "no parameter 'd'"),
        ({"methods": decoded, "parameters": {"slack": object()}}, "must be numbers or text"),
        ({"parameters": {"d": [4, 0]}}, "the method ig d=0: the parameter d must be at least 1"),
        ({"parameters": {"d": []}}, "empty list"),
        ({"parameters": {"rho": 1}}, "the study sets it"),
        ({"ready": "all"}, "there are coding, restrictions, calibration, parts"),
        ({"seeds": [1, 1]}, "holds one twice"),
        ({"seeds": range(10**12)}, "beyond the limit of 1,000,000"),
        ({"rho": 1, "time_limit": 1}, "not both"),
        ({"baseline": "ga1"}, "is not a method of the study"),
        ({"lines": []}, "a study needs lines"),
        ({"lines": talbp.Line.from_arrays([1])}, "neither stations nor a cycle time"),
    ],
)
def test_a_bad_grid_is_refused_before_any_run(lines, arguments, message):
    with pytest.raises(InputError, match=message):
        Study(**{"lines": lines, "methods": "ig"} | arguments)


def test_a_claim_is_judged_among_the_papers_methods_alone(lines, tmp_path):
    report = str(Study(lines["first"], decoded, ready="calibration", seeds=1, iterations=0).run(tmp_path, workers=1))
    assert "17 methods" in report and "place 1 of 16" in report
