"""The manual says what the program does. Its Python examples run as doctests."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from layouts import LAYOUTS
from support import EXAMPLES, ROOT, TEST1, rest2

from rest2cli import models

RECIPES = re.findall(r"```console\n(.*?)```", (ROOT / "docs" / "recipes.md").read_text("utf-8"), re.DOTALL)


def page(name):
    return (ROOT / name).read_text("utf-8")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")
@pytest.mark.parametrize("recipe", RECIPES, ids=range(len(RECIPES)))
def test_recipes(recipe, here):
    shutil.copytree(EXAMPLES, "examples")
    lines = recipe.splitlines(keepends=True)
    script = "".join(line[2:] for line in lines if line[:2] in ("$ ", "> "))
    path = os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"]
    result = subprocess.run(["sh", "-ec", script], capture_output=True, text=True, env=os.environ | {"PATH": path})
    assert (result.returncode, result.stdout) == (0, "".join(line for line in lines if line[:2] not in ("$ ", "> ")))


@pytest.mark.parametrize(
    ("name", "deck"), [("README.md", TEST1), ("docs/outputs.md", EXAMPLES / "Test3" / "REST2_inp.txt")]
)
def test_quoted_output(name, deck, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert re.search(r"```text\n(.*?)```", page(name), re.DOTALL)[1] in rest2("run", deck.relative_to(ROOT)).output


def test_every_layout_and_model_is_listed():
    for letter, switches, fields in LAYOUTS:
        assert f"| {letter} | `{switches}` | {fields.replace(',', ' ')} |" in page("docs/cards.md")
    for name in models.NAMES:
        assert page("docs/models.md").count(f"`{name}`") >= 2
