import csv
import json
import os
import signal
import subprocess
import sys
import time

import pytest
from click.testing import CliRunner

import bigame
from bigame.api.batching.scenarios import Scenarios
from bigame.cli import main

# A plugin in pure Python, so that the processes start at once. Its file lists the weights, or says how to misbehave.
PLUGIN = """
import os, pathlib, time
from bigame.plugin import Game, Option, Response, hookimpl

class Lightest(Game):
    name = "lightest"
    options = (Option("scale", "Multiply the weights.", int),)

    def __init__(self, path, scale=1):
        path = pathlib.Path(path)
        print("chatter")
        if path.read_text() == "crash":
            os.kill(os.getpid(), 9)
        if path.read_text() == "hang":
            path.with_name("pid").write_text(str(os.getpid()))
            time.sleep(600)
        self.values = [scale * int(word) for word in path.read_text().split()]
        super().__init__([f"=item{value}" for value in self.values])

    def respond(self, removed):
        left = [(value, item) for item, value in enumerate(self.values) if not removed[item]]
        return Response(min(left)[0], [min(left)[1]]) if left else None

@hookimpl
def bigame_games():
    return [Lightest]
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    from bigame.core.registry import manager

    (tmp_path / "lightest.py").write_text(PLUGIN)
    metadata = tmp_path / "lightest-1.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: lightest\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text("[bigame]\nlightest = lightest\n")
    for name, text in {"a.txt": "1 2 4 8", "crash.txt": "crash", "hang.txt": "hang", "junk.txt": "junk"}.items():
        (tmp_path / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.chdir(tmp_path)
    manager.cache_clear()
    yield tmp_path
    manager.cache_clear()


def row(**cells):
    return {"game": "lightest", "file": "a.txt", "budget": 1, "method": "brute-force"} | cells


def read(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def wait_for(condition):
    for _ in range(1200):
        if condition():
            return
        time.sleep(0.1)
    pytest.fail("it never happened")


def test_every_command_and_no_bad_row_loses_the_rest(folder):
    bad = [row(file="crash.txt"), row(file="junk.txt"), row(budget="lots"), row(game="lihgtest"), row(budget=-1)]
    good = [row(name="=1+1", scale=10), row(budget=None, target=8), row(budget=2, defend=1), row(command="curve")]
    answer = bigame.batch(bad + good, "out.csv", jobs=1)
    rows = read("out.csv")
    assert [each["status"] for each in rows] == ["error"] * 5 + ["optimal"] * 5
    for each, cause in zip(rows, ("signal 9", "ValueError", "row 3", "'lightest'", "0 or more"), strict=False):
        assert cause in each["error"]
    assert [(int(each["row"]), float(each["value"])) for each in rows[5:]] == [(6, 20), (7, 8), (8, 1), (9, 1), (9, 2)]
    assert (rows[5]["name"], rows[5]["plan"], rows[7]["protected"]) == ("'=1+1", "'=item10", "'=item1")
    assert "5 failed, 4 optimal" in str(answer) and "5 failed" in answer._repr_html_()
    assert "=item10" in answer.report()
    answer.save("out.json")
    assert bigame.load("out.json") == answer


def test_only_changed_rows_run_again(folder):
    def resumed(rows, **keywords):
        answer = bigame.batch(rows, "out.csv", jobs=1, **keywords)
        return [(each.resumed, each.result["value"]) for each in answer.outcomes]

    (folder / "b.txt").write_text("3 5")
    assert resumed([row(), row(file="b.txt"), row(budget=2, time_limit=0)]) == [(False, 2), (False, 5), (False, 1)]
    (folder / "b.txt").write_text("3 6")
    with open("out.csv.journal", "a") as journal:
        journal.write('\n{"format": "bigame-jour')
    rows = [row(budget=3), row(file="b.txt"), row(name="moved"), row(budget=2)]
    assert resumed(rows, time_limit=99) == [(False, 8), (False, 6), (True, 2), (False, 4)]
    assert resumed(rows) == [(True, 8), (True, 6), (True, 2), (True, 4)]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_it_resumes_after_an_interruption_and_leaves_no_process(folder, stop):
    psutil = pytest.importorskip("psutil")
    table = "Game,File,Budget,Method\nlightest,a.txt,1,brute-force\nlightest,hang.txt,1,brute-force\n"
    (folder / "plan.csv").write_text(table)
    start = "import signal; signal.signal(2, signal.default_int_handler); from bigame.cli import main; main()"
    command = [sys.executable, "-c", start, "batch", "plan.csv", "--jobs", "1"]
    with subprocess.Popen(command, env=os.environ | {"PYTHONPATH": str(folder)}, stdout=subprocess.PIPE) as process:
        try:
            wait_for(lambda: (folder / "pid").exists() and (folder / "pid").read_text())
            wait_for(lambda: (folder / "plan-results.csv").exists() and read("plan-results.csv")[0]["value"])
            worker = psutil.Process(int((folder / "pid").read_text()))
            if stop == signal.SIGTERM:  # a batch system signals every process of a job
                worker.send_signal(stop)
            process.send_signal(stop)
            assert (b"1 optimal, 1 pending" in process.communicate(timeout=120)[0]) == (stop != signal.SIGKILL)
        finally:
            process.kill()
    wait_for(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)

    (folder / "hang.txt").write_text("5 7")
    ran = CliRunner().invoke(main, ["batch", "plan.csv", "--json"])
    scenarios = json.loads(ran.stdout)["scenarios"]
    assert [(each["resumed"], each["result"]["value"]) for each in scenarios] == [(True, 2), (False, 7)]


def test_on_a_cluster():
    pytest.importorskip("distributed")
    answer = bigame.batch([row(file="crash.txt"), row(budget=2)], workers=1)
    assert [(each["status"], each["value"]) for each in answer.table()] == [("error", None), ("optimal", 4)]


def test_a_table_as_people_save_it(folder):
    (folder / "in").mkdir()
    (folder / "in/plan.csv").write_text(
        "Game;File;Cost;Budget;Keep connected;Time-limit;increase;set\n"
        'mst;n.csv;"money; crews";"2,5; 3";yes;0,5;km;a=b\n'
    )
    assert Scenarios("in/plan.csv").task(0) == {
        "command": "solve",
        "game": "mst",
        "file": str(folder / "in/n.csv"),
        "options": {"cost": "money", "keep_connected": True, "increase": "km"},
        "keywords": {"budget": 2.5, "time_limit": 0.5, "parameters": {"a": "b"}},
        "resources": [("crews", 3)],
    }


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"command": "curv"}, "Did you mean 'curve'"),
        ({"command": "curve", "target": 3}, "takes no target"),
        ({"command": "fortify"}, "defend is empty"),
        ({"file": ""}, "file is empty"),
        ({"seed": 1.5}, "whole number"),
        ({"budget": "1; 2"}, "each resource"),
    ],
)
def test_a_bad_row_names_its_fault(cells, message):
    assert message in bigame.batch([row(**cells)]).outcomes[0].error


@pytest.mark.parametrize(
    ("rows", "keywords", "message"),
    [
        ([row(budjet=1)], {}, "Did you mean 'budget'"),
        ([{"game": "mst"}], {}, "columns game and file"),
        ([row()], {"output": "a.txt"}, "would be overwritten"),
        ([row()], {"output": "nowhere/out.csv"}, "cannot be written"),
        ([row()], {"jobs": 0}, "`jobs`"),
        ([row()], {"jobs": 1, "workers": 1}, "Give one of them"),
    ],
)
def test_a_bad_batch_is_refused_before_it_runs(rows, keywords, message):
    with pytest.raises(bigame.InputError, match=message):
        bigame.batch(rows, **keywords)
