from importlib.metadata import version
from pathlib import Path

import pytest

from bigame.cli import main


def test_info(bigame, answer):
    Path("links.csv").write_text(Path("links.csv").read_text() + "A,leaf,1,1,1,1,no\nx,y,1,1,1,1,no\n")
    found = answer("info links.csv")
    assert [found[key] for key in ("vertices", "edges", "parts", "bridges")] == [7, 7, 2, 2]
    assert "km" in found["columns"]
    assert "notices" in found
    assert answer("info links.csv --directed")["directed"]
    assert "Bridges 2" in " ".join(bigame("info -", input=Path("links.csv").read_bytes()).stdout.split())


def test_games_lists_methods_and_what_they_accept(bigame, answer):
    games = {game["name"]: game for game in answer("games")["games"]}
    methods = {method["name"]: method for method in games["shop"]["methods"]}
    assert "target" in methods["endless"]["accepts"]
    assert "continuous" not in methods["endless"]["accepts"]
    assert methods["endless"]["parameters"] == {"noise": ["off", "on"]}
    assert "endless" not in [method["name"] for method in games["mst"]["methods"]]
    assert "shop: take items off the shelf" in bigame("games").stdout
    assert "--set noise=off|on" in bigame("games shop").stdout
    assert "Did you mean 'shop'" in bigame("games shopp", status=2).stderr


def test_generate_is_seeded(bigame):
    first, again, other = (bigame(f"generate shelf --items 5 --seed {seed}").stdout for seed in (1, 1, 2))
    assert first == again != other
    assert len(first.splitlines()) == 5
    bigame("generate shelf --items 5 --seed 1 -o made.txt")
    assert Path("made.txt").read_text() == first


def test_generate_explains_itself(bigame):
    assert "random prices" in bigame("generate").stdout
    assert "(default: 3)" in bigame("generate shelf --help").stdout
    assert "Did you mean 'shelf'" in bigame("generate shelv", status=2).stderr


def test_a_generated_instance_solves_from_a_pipe(bigame, answer):
    instance = bigame("generate vital --vertices 5 --budget 1").stdout
    found = answer("solve mst - --method brute-force", input=instance)
    assert (found["status"], found["budget"]) == ("optimal", 1)


@pytest.mark.parametrize("command", ["", *main.list_commands(None)])
def test_help_has_examples(bigame, command):
    assert "bigame " in bigame(f"{command} --help").stdout.partition("Examples:")[2]


def test_version(bigame):
    assert bigame("--version").stdout == f"bigame {version('bigame')}\n"


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("so", "solve"),
        ("solve ms", "mst"),
        ("solve shop shelf.txt --dou", "--double-price"),
        ("solve shop shelf.txt --method end", "endless"),
        ("solve nonsense shelf.txt --bud", "--budget"),
        ("generate shel", "shelf"),
    ],
)
def test_completion(bigame, typed, offered):
    words = {
        "_BIGAME_COMPLETE": "bash_complete",
        "COMP_WORDS": f"bigame {typed}",
        "COMP_CWORD": str(len(typed.split())),
    }
    assert bigame("", env=words).stdout.split() == [f"plain,{offered}"]


def test_the_completion_script_calls_the_program(bigame):
    assert "_BIGAME_COMPLETE=zsh_complete bigame" in bigame("completion zsh").stdout
