"""Runs the examples of the README and of docs/, each page from top to bottom.

A page starts in a folder that holds only a copy of examples/. By a block's language:

- console: each ``$`` line runs, and exits with 0 or with the N of a closing ``# exit N``. The
  lines below it appear in its output in order, where ``...`` matches anything.
- python: runs. pycon: is a doctest. A page's blocks share their variables.
- qspec, isqir: parses.
- Any block opened with ``title="name"`` is saved under that name.
"""

import doctest
import re
import runpy
import shutil
import subprocess
from pathlib import Path

import pytest

from qinduct.api.program import parse_program, parse_spec

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def run_console(block):
    for line, shown in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
        run = subprocess.run(
            ["bash", "-o", "pipefail", "-c", line],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            timeout=300,
        )
        code = re.search(r"# exit (\d+)$", line)
        assert run.returncode == (int(code[1]) if code else 0), f"{line}\n{run.stdout}"
        rest = run.stdout
        for piece in re.split(r"\.\.\.|\n", shown):
            assert piece.strip() in rest, f"{line}\n{run.stdout}"
            rest = rest[rest.index(piece.strip()) + len(piece.strip()) :]


def run_doctest(block, variables):
    test = doctest.DocTestParser().get_doctest(block, variables, "block", None, None)
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    assert runner.run(test, clear_globs=False).failed == 0
    variables.update(test.globs)


@each_page
def test_examples(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delenv("COLUMNS", raising=False)
    variables = {}
    for language, title, block in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title:
            Path(title).write_text(block, encoding="utf-8")
        match language:
            case "console":
                run_console(block)
            case "python":
                exec(compile(block, page.name, "exec"), variables)
            case "pycon":
                run_doctest(block, variables)
            case "qspec":
                parse_spec(block)
            case "isqir":
                parse_program(block)


def test_a_wrong_example_is_noticed():
    for block in ("$ echo one\ntwo\n", "$ echo one two\ntwo ... one\n", "$ true # exit 1\n"):
        with pytest.raises(AssertionError):
            run_console(block)
    with pytest.raises(AssertionError):
        run_doctest(">>> 1\n2\n", {})


@each_page
def test_links(page):
    text = BLOCK.sub("", page.read_text(encoding="utf-8"))
    links = re.findall(r"\]\(([^):#]+)(?:#[^)]*)?\)", re.sub(r"`[^`]*`", "", text))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_references_are_current():
    pages = runpy.run_path(str(ROOT / "docs" / "update_references.py"))["current_pages"]()
    for path, text in pages.items():
        assert path.read_text(encoding="utf-8") == text, "Run: python docs/update_references.py"
