"""rest2-v7 in a user's scripts. Expected values: cases/references, whose layout is invented."""

import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner
from support import CASES, EXAMPLES, rest2

from rest2cli.cli import v7

FOLDER = CASES / "references" / "zero-times"
DECK, REFERENCE = ((FOLDER / name).read_bytes() for name in ("REST2_inp.txt", "REST2_out.txt"))
# A script for the original program. It ignores the exit code, and skips three lines.
WRAPPER = """
for beta in "$@"; do
  printf 't\\n0 0 1 1 1\\n1.3 1.3 .95 .9\\n.2\\n.0002\\n1013\\n40 .3 %s 1.5\\n' "$beta" > REST2_inp.txt
  rest2-v7
  tail -n +4 REST2_out.txt 2> /dev/null | cut -c7-14 | grep . || echo none
done
"""


def call(*arguments):
    return CliRunner().invoke(v7.command, arguments, catch_exceptions=False)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")
def test_a_wrapper_script(here):
    Path("REST2_out.txt").write_bytes(REFERENCE)
    path = os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"]
    betas = ["0.1", "0.2", "O.1", "0.1"]  # the third has a letter in it
    done = subprocess.run(["sh", "-c", WRAPPER, "sh", *betas], capture_output=True, text=True, env={"PATH": path})
    assert done.stdout.split() == ["813.6", "673.0", "none", "813.6"]
    assert Path("REST2_out.orig.txt").read_bytes() == REFERENCE


def test_with_no_reference_it_writes_our_layout(here):
    shutil.copy(EXAMPLES / "Test1" / "REST2_inp.txt", "rest2_INP.txt")
    for _ in range(2):
        assert call().exit_code == 0
        assert Path("REST2_out.txt").read_bytes() == (EXAMPLES / "Test1" / "REST2_out.txt").read_bytes()
    assert sorted(os.listdir()) == ["REST2_out.txt", "rest2_INP.txt"]


def test_a_layout_that_cannot_be_copied_gets_a_warning(here):
    shutil.copytree(CASES / "references" / "g-format", here, dirs_exist_ok=True)
    result = call()
    assert result.exit_code == 0
    assert "exponents. The result is in our own layout" in result.stderr
    assert Path("REST2_out.txt").read_text() == rest2("run").stdout


@pytest.mark.parametrize("fault", ["no deck", "an argument", "a bad last line"])
def test_a_failure_leaves_no_result(fault, here):
    Path("REST2_inp.txt").write_bytes(DECK)
    call()
    if fault == "no deck":
        os.remove("REST2_inp.txt")
    elif fault == "a bad last line":
        Path("REST2_inp.txt").write_bytes(DECK + b"40 .3\n")
    assert call(*["--quiet"] * (fault == "an argument")).exit_code == 2
    assert not Path("REST2_out.txt").exists()


class Interruption(BaseException):
    """Stands for a kill, just before one change to the folder."""


@pytest.mark.parametrize("seed", range(60))
def test_a_reference_survives_any_sequence_of_commands(seed, here, monkeypatch):
    chance = random.Random(seed)
    deck = chance.choice(["REST2_inp.txt", "REST2_INP.TXT", "rest2_inp.txt"])
    name = chance.choice(["REST2_out.txt", "REST2_OUT.TXT", "rest2_out.txt"])
    Path(deck).write_bytes(DECK)
    if chance.random() < 0.3 and sys.platform != "win32":  # the reference is a link
        os.mkdir("golden")
        Path("golden/run").write_bytes(REFERENCE)
        os.symlink("golden/run", name)
    else:
        Path(name).write_bytes(REFERENCE)

    changes_left = [-1]

    def interruptible(change):
        def changed(*arguments, **keywords):
            changes_left[0] -= 1
            if changes_left[0] == 0:
                raise Interruption
            return change(*arguments, **keywords)

        return changed

    for function in ("rename", "replace", "unlink", "link", "fsync", "chmod"):
        monkeypatch.setattr(os, function, interruptible(getattr(os, function)))
    options = ["", "--with-inputs", "--format csv", "--no-header", "--decimals 5", "--with-status --all-cases"]
    for _ in range(6):
        Path(deck).write_bytes(DECK + chance.choice([b"", b"", b"40 .3\n"]))
        changes_left[0] = chance.choice([-1, chance.randint(1, 5)])
        try:
            if chance.random() < 0.5:
                call()
            else:
                rest2("run", *chance.choice([[], ["."], [deck]]), "--write", *chance.choice(options).split())
        except Interruption:
            pass
        changes_left[0] = -1
        Path(deck).write_bytes(DECK)
        assert REFERENCE in [path.read_bytes() for path in here.iterdir() if path.is_file()]
        assert "against 500" in rest2("run", ".", "--compare").stdout
