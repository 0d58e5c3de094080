"""Models that are folders: their tables are inputs, which no output overwrites and which a batch watches."""

import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import bigame
from bigame.cli import main
from tests.formats.samples import noticed


@pytest.fixture(autouse=True)
def model(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).with_name("gmns"), tmp_path / "model")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("given", ["model", "model/link.csv"])
@pytest.mark.parametrize(("output", "status"), [("link.csv", 2), ("node.csv", 2), ("plan.csv", 0)])
def test_no_output_overwrites_a_table(given, output, status):
    for _ in range(2):
        outcome = CliRunner().invoke(main, f"solve mst {given} --weight length --budget 1 --csv model/{output}".split())
        assert outcome.exit_code == status
        assert ("would be overwritten" in outcome.output) == bool(status)


@pytest.mark.parametrize("given", ["model", "model/link.csv"])
def test_a_batch_runs_again_when_a_table_beside_the_links_changes(given):
    def is_resumed():
        return bigame.batch(rows, "model/results.csv", jobs=1).outcomes[0].resumed

    rows = [{"game": "pairs-edge", "file": given, "budget": 0}]
    with pytest.raises(bigame.InputError, match="would be overwritten"):
        bigame.batch(rows, "model/node.csv")
    assert [is_resumed(), is_resumed()] == [False, True]
    Path("model/node.csv").write_text(Path("model/node.csv").read_text().replace("centroid", ""))
    assert not is_resumed()


@pytest.mark.parametrize(("name", "text"), [("config.csv", "\n"), ("movement.csv", "a,b\n1,2\n1,2,3,4\n")])
def test_a_damaged_table_that_the_links_do_not_need_gets_a_notice(name, text):
    Path("model", name).write_text(text)
    assert noticed(bigame.read("model"), f"A table beside the links is not used. model/{name}")
