"""What only a real process shows: imports, signals, terminals and file descriptors."""

import json
import os
import signal
from pathlib import Path

import pytest

pty = pytest.importorskip("pty", reason="needs a POSIX terminal")
ENDLESS = "solve shop shelf.txt --budget 1 --method endless"
HEAVY = {"numba", "llvmlite", "mip", "pyscipopt", "highspy", "scipy", "networkx", "pandas", "matplotlib", "distributed"}


def imported(process, line):
    child = process(line, "-X", "importtime")
    _, log = child.communicate(timeout=120)
    assert child.returncode == 0, log[-500:]
    return {entry.split("|")[-1].strip().split(".")[0] for entry in log.splitlines()}


@pytest.mark.parametrize("line", ["--help", "games", "solve shop shelf.txt --budget 1 --method brute-force --json"])
def test_nothing_heavy_is_imported_without_need(process, line):
    modules = imported(process, line)
    assert "click" in modules
    assert not modules & HEAVY


def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best_plan(process):
    screen, terminal = pty.openpty()
    # A test run in the background would otherwise hand down an ignored SIGINT.
    child = process(f"{ENDLESS} --json --time-limit 60", stderr=terminal, preexec_fn=lambda: signal.signal(2, 0))
    os.close(terminal)
    shown = b""
    while b"best 3   bound 50   gap 94%" not in shown:
        shown += os.read(screen, 1000)
    child.send_signal(signal.SIGINT)
    found = json.loads(child.communicate(timeout=30)[0])
    os.close(screen)
    assert child.returncode == 0
    assert (found["status"], found["plan"], found["value"], found["bound"]) == ("stopped", ["tea"], 3, 50)


def terminated(process, line):
    """Send SIGTERM once the search runs, and again, as `timeout` does. Return what the command prints."""
    child = process(f"{line} --set noise=on --json")
    while "noise from a descriptor" not in (said := child.stderr.readline()):
        assert said, "the command ended before its search began"
    child.terminate()
    child.terminate()
    printed = child.communicate(timeout=120)[0]
    assert child.returncode == 0
    return json.loads(printed)


def test_sigterm_keeps_the_best_plan_its_bound_and_all_files(process, answer):
    found = terminated(process, f"{ENDLESS} --save a.json --csv a.csv --report a.html --checkpoint a.npz")
    assert (found["status"], found["plan"], found["value"], found["bound"]) == ("stopped", ["tea"], 3, 50)
    assert json.loads(Path("a.json").read_text())["plan"] == ["tea"]
    assert "tea" in Path("a.csv").read_text()
    assert "</html>" in Path("a.html").read_text()
    resumed = answer("solve shop shelf.txt --budget 1 --method brute-force --checkpoint a.npz --time-limit 0")
    assert (resumed["plan"], resumed["bound"]) == (["tea"], 50)


@pytest.mark.parametrize("command", ["curve", "fortify --defend 1"])
def test_sigterm_ends_an_analysis_with_its_answer_so_far(process, command):
    found = terminated(process, ENDLESS.replace("solve", command) + " --save a.json --csv a.csv --checkpoint a.npz")
    assert found["status"] == json.loads(Path("a.json").read_text())["status"] == "stopped"
    assert "tea" in json.dumps(found)
    assert Path("a.csv").stat().st_size
    assert Path("a.npz").stat().st_size


def test_sigterm_while_the_input_is_read_says_that_there_is_no_result(process):
    os.mkfifo("slow.csv")
    child = process("solve mst slow.csv --budget 1")
    with open("slow.csv", "w"):  # this waits until the command has opened it
        child.terminate()
        log = child.communicate(timeout=120)[1]
    assert (child.returncode, log.strip()) == (143, "Error: Terminated before there was a result.")


def test_what_a_method_prints_stays_off_standard_output(process):
    printed, log = process(f"{ENDLESS} --set noise=on --time-limit 1 --json").communicate(timeout=120)
    assert json.loads(printed)["status"] == "stopped"
    assert sorted(log.splitlines()) == ["noise from C", "noise from Python", "noise from a descriptor"]


def test_a_closed_pipe_loses_no_file(process):
    reader, writer = os.pipe()
    os.close(reader)
    child = process("solve shop shelf.txt --budget 1 --method brute-force --save a.json", stdout=writer)
    os.close(writer)
    assert "Traceback" not in child.communicate(timeout=120)[1]
    assert json.loads(Path("a.json").read_text())["value"] == 3


def test_labels_print_on_a_legacy_console(process, monkeypatch):
    Path("shelf.txt").write_text("茶 2\njam 3\n", encoding="utf-8")
    monkeypatch.setenv("PYTHONUTF8", "1")
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    assert r"\u8336" in process("solve shop shelf.txt --budget 1 --method brute-force").communicate(timeout=120)[0]
