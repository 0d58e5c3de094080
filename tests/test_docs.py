"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


def run(arguments, folder, **streams):
    done = subprocess.run([sys.executable, *arguments], cwd=folder, stderr=subprocess.PIPE, check=False, **streams)
    assert done.returncode == 0, f"{arguments}\n{done.stderr.decode()}"


@each([page for page in PAGES if BLOCK.search(page.read_text(encoding="utf-8"))])
def test_examples_run(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    console = "".join(text for language, text in blocks if language == "console").replace("\\\n", " ")
    for line in re.findall(r"^\$ bigame (.*)", console, re.MULTILINE):
        command, _, target = line.partition(" > ")
        with (tmp_path / (target.strip() or "output.txt")).open("w") as output:
            run(["-m", "bigame", *shlex.split(command, comments=True)], tmp_path, stdout=output)
    if program := "".join(text for language, text in blocks if language == "python"):
        (tmp_path / "page.py").write_text(program, encoding="utf-8")
        run(["page.py"], tmp_path)


@each(PAGES)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#\s]+\.\w+)(?:#[^)]*)?\)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []
