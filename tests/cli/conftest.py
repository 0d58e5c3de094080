import json
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from bigame.cli import main
from bigame.core.registry import manager

# The lightest tree weighs 7. Without C-007 it weighs 12, and without A-B and B-C the vertex B is cut off.
LINKS = """from,to,km,money,crews,delay,hard
A,B,1,1,1,10,no
B,C,2,1,1,0,no
C,A,3,2,1,0,no
C,007,4,1,5,1,yes
007,A,9,1,1,0,no
"""


@pytest.fixture(autouse=True)
def workplace(tmp_path, tmp_path_factory, monkeypatch):
    """Work in a scratch folder, with the outside plugin installed through an entry point."""
    site = tmp_path_factory.mktemp("site")
    shutil.copy(Path(__file__).with_name("outside_plugin.py"), site)
    (site / "shop-1.dist-info").mkdir()
    (site / "shop-1.dist-info/METADATA").write_text("Name: shop\nVersion: 1\n")
    (site / "shop-1.dist-info/entry_points.txt").write_text("[bigame]\nshop = outside_plugin\n")
    monkeypatch.syspath_prepend(site)
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)
    monkeypatch.chdir(tmp_path)
    Path("links.csv").write_text(LINKS)
    Path("shelf.txt").write_text("tea 2\njam 3\nrye 7\nham 20\n")
    manager.cache_clear()
    yield site
    manager.cache_clear()


@pytest.fixture
def bigame():
    def run(line, status=0, **settings):
        outcome = CliRunner().invoke(main, shlex.split(line), prog_name="bigame", catch_exceptions=False, **settings)
        assert outcome.exit_code == status, outcome.output
        return outcome

    return run


@pytest.fixture
def answer(bigame):
    """Run a command with --json, and parse strictly."""
    return lambda line, **settings: json.loads(bigame(f"{line} --json", **settings).stdout, parse_constant=pytest.fail)


@pytest.fixture
def process():
    """Start the real program."""
    started = []

    def start(line, *python_flags, **streams):
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
        command = [sys.executable, *python_flags, "-m", "bigame", *shlex.split(line)]
        started.append(subprocess.Popen(command, text=True, **streams))
        return started[-1]

    yield start
    for each in started:
        each.kill()
        each.wait()
