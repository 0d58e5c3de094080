"""Answers that commit 88933a6 saved, for inputs that it read by other rules."""

import json
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import bigame
from bigame.cli import main


@pytest.fixture(autouse=True)
def stored(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).with_name("first-reading"), tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def verified(line):
    outcome = CliRunner().invoke(main, ["verify", *line.split(), "--json"], catch_exceptions=False)
    found = json.loads(outcome.stdout)
    assert outcome.exit_code == (0 if found["verified"] else 1)
    return found


@pytest.mark.parametrize(
    ("line", "value"), [("supply reducing-valve.inp water.json", 2), ("trips three_net.tntp trips.json", 20)]
)
def test_the_earlier_reading_is_brought_back_where_options_do_that(line, value):
    found = verified(line)
    assert found["verified"] and found["value"] == value
    assert "earlier release" in found["unchecked"][0]


def test_python_brings_it_back_too():
    game = bigame.game("supply", "reducing-valve.inp")
    assert bigame.verify(game, "water.json").value == 2
    assert bigame.load("water.json", game).instance.fingerprint() != game.fingerprint()
    assert not bigame.verify(bigame.game("supply", bigame.read("reducing-valve.inp")), "water.json")


def test_a_flag_overrules_the_earlier_reading():
    assert not verified("supply reducing-valve.inp water.json --directed")["verified"]


def test_a_changed_file_still_fails():
    model = Path("reducing-valve.inp")
    model.write_text(model.read_text().replace(" 40", " 41"))
    assert not verified("supply reducing-valve.inp water.json")["verified"]


def test_a_corrected_misreading_is_named():
    found = verified("shortest-path oneway-letters.csv streets.json")
    assert not found["verified"]
    assert "earlier release" in found["faults"][0] and "backwards: 1" in found["faults"][0]
    assert bigame.load("streets.json").value == 4


def test_an_answer_of_today_is_not_excused():
    options = {"weight": "minutes", "source": 1, "sink": 2}
    bigame.solve(bigame.game("shortest-path", "oneway-letters.csv", **options), budget=1).save("today.json")
    table = Path("oneway-letters.csv")
    table.write_text(table.read_text().replace("9", "8"))
    assert verified("shortest-path oneway-letters.csv today.json")["faults"][0].startswith("The input has changed")


def test_a_bus_that_got_nothing_was_called_cut_off():
    assert verified("power shortage-lines.csv power.json")["verified"]
