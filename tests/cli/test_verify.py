import json
from pathlib import Path

import pytest

SOLVE = "solve mst links.csv --weight km --method brute-force --save result.json"
VERIFY = "verify mst links.csv result.json"


def edit_result(**changes):
    path = Path("result.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


def edit_links(old, new):
    path = Path("links.csv")
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.parametrize(
    "question",
    [
        "--budget 1",
        "--budget 2",
        "--budget 0",
        "--budget 2 --keep-connected --protect hard",
        "--target 9 --increase delay --cost money",
        "--target 99 --keep-connected",
        "--cost money --budget 1 --cost crews --budget 4",
    ],
)
def test_a_saved_result_verifies_with_its_own_options(bigame, question):
    bigame(f"{SOLVE} {question}")
    text = bigame(VERIFY).stdout
    assert text.startswith("Verified")
    assert "checks the plan, not its optimality" in text


def test_an_outside_game_verifies(bigame):
    bigame("solve shop shelf.txt --count 2 --budget 1 --method brute-force --save result.json")
    bigame("verify shop shelf.txt result.json")
    assert "input has changed" in bigame("verify shop shelf.txt result.json --count 3", status=1).stdout


def test_a_change_is_noticed_even_if_the_value_stays(bigame, answer):
    bigame(f"{SOLVE} --budget 1")
    edit_links("C,A,3", "C,A,3.5")
    found = answer(VERIFY, status=1)
    assert (found["verified"], found["same_input"], found["value"], len(found["faults"])) == (False, False, 12, 1)


def test_saving_the_table_in_another_way_is_no_change(bigame):
    bigame(f"{SOLVE} --budget 1")
    Path("moved.csv").write_text(Path("links.csv").read_text().replace(",", ";"), encoding="utf-16")
    bigame("verify mst moved.csv result.json")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("007,A,9", "007,A,8", "is 11, but the result says 12"),
        ("C,007,4", "B,007,4", "edge C - 007 is not in the input"),
        ("C,007,4,1,5", "C,007,4,1,6", "sum of crews is 6, but the result says 5"),
        ("C,007,4,1,5", "C,007,4,1,7", "breaks a side constraint"),
    ],
)
def test_a_changed_input_is_explained(bigame, old, new, message):
    bigame(f"{SOLVE} --cost money --budget 1 --cost crews --budget 6")
    edit_links(old, new)
    assert message in bigame(VERIFY, status=1).stdout


@pytest.mark.parametrize(
    ("question", "changes", "message"),
    [
        ("--budget 1", {"value": 13}, "is 12, but the result says 13"),
        ("--budget 1", {"value": None}, "is 12, but the result says none"),
        ("--budget 1", {"baseline": 1}, "is 7, but the result says 1"),
        ("--budget 1", {"cost": 0.5}, "cost is 1, but the result says 0.5"),
        ("--budget 1", {"budget": 0.5}, "more than the budget"),
        ("--budget 1", {"plan": [["B", "A"]]}, "is 9, but the result says 12"),
        ("--budget 1 --protect hard", {"plan": [["C", "007"]], "value": 12}, "protected"),
        ("--budget 2 --keep-connected", {"plan": [["A", "B"], ["B", "C"]], "value": None}, "rule of the game"),
        ("--target 12", {"target": 13}, "does not reach the target"),
    ],
)
def test_an_edited_result_fails(bigame, question, changes, message):
    bigame(f"{SOLVE} {question}")
    edit_result(**changes)
    assert message in bigame(VERIFY, status=1).stdout


def test_a_result_that_does_not_fit_is_bad_input(bigame):
    bigame(f"{SOLVE} --budget 1")
    assert "for the game 'mst'" in bigame("verify shop links.csv result.json", status=2).stderr
    assert "not JSON" in bigame("verify mst links.csv links.csv", status=2).stderr
    edit_result(input=json.loads(Path("result.json").read_text())["input"] | {"options": {"encoding": [5]}})
    assert bigame(VERIFY, status=2).stderr.startswith("Error:")
    assert "cannot be read" in bigame("verify mst links.csv absent.json", status=2).stderr
