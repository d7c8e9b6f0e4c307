"""``rest2 run`` among files, pipes and signals."""

import os
import signal
import subprocess
import sys
import time

import pytest
from support import EXAMPLES, HEAD, PROCESS, TEST1, refused, rest2, run

from rest2cli import __version__
from rest2cli.cli import COMMANDS, output

GOOD, BAD = HEAD + "30 .3 .05 1.5\n", HEAD + "30 .3 .05 1.5\n30 x\n"
LONG = HEAD + "30 .3 .05 1.5\n" * 200_000
EXPECTED = (EXAMPLES / "Test1" / "REST2_out.txt").read_bytes()
posix = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_the_default_deck(here):
    (here / "REST2_inp.txt").write_bytes(TEST1.read_bytes())
    assert rest2("run").stdout_bytes == EXPECTED


def test_header_and_formats():
    title, headings, line = run(GOOD).stdout.splitlines()
    assert (title, len(headings), len(line)) == ("Title", 152, 152)  # I8, 12 F9, 2 F13, F10
    assert run(GOOD, "--no-header").stdout == line + "\n"
    assert run(GOOD, "--format", "csv").stdout.splitlines() == [",".join(headings.split()), ",".join(line.split())]


def test_strict_and_quiet():
    night = GOOD + "100 .3 .05 1.5\n"
    assert (run(GOOD, "--strict").exit_code, run(night).exit_code, run(night, "--strict").exit_code) == (0, 0, 1)
    assert run(night, "--quiet").stderr == ""
    refused(run(BAD, "--quiet"), "line 8")


def test_one_bad_deck_does_not_stop_the_others(here):
    for name, text in {"a_inp.txt": GOOD, "b.dat": BAD, "c.dat": GOOD}.items():
        (here / name).write_text(text)
    refused(rest2("run", "--write", "a_inp.txt", "b.dat", "absent", "c.dat"), "b.dat, line 8", "absent")
    assert names(here) == ["a_inp.txt", "a_out.txt", "b.dat", "c.dat", "c_out.txt"]
    assert (here / "a_out.txt").read_text() == (here / "c_out.txt").read_text() == run(GOOD).stdout
    result = rest2("run", "absent", "a_inp.txt", "c.dat", "--format", "csv")
    assert (result.exit_code, result.stdout.count("Case#"), result.stdout.count("\n")) == (2, 1, 3)


def test_two_decks_cannot_share_one_result(here):
    (here / "a.txt").write_text(GOOD)
    (here / "a.dat").write_text(GOOD.replace("Title", "Other"))
    refused(rest2("run", "--write", "a.txt", "a.dat"), "a_out.txt")
    assert (here / "a_out.txt").read_text().startswith("Title")


@pytest.mark.parametrize("nameless", [True, False])
def test_an_error_leaves_the_earlier_result(here, monkeypatch, nameless):
    if not nameless:  # as on other systems than Linux
        monkeypatch.setattr(output, "_nameless_file", lambda folder: None)
    (here / "out").write_text("earlier")
    refused(run(BAD, "-o", "out"))
    refused(run(BAD, "-o", "new"))
    assert (names(here), (here / "out").read_text()) == (["out"], "earlier")
    assert run(GOOD, "-o", "out").exit_code == 0
    assert (names(here), (here / "out").read_text()) == (["out"], run(GOOD).stdout)


@posix
def test_an_input_is_never_overwritten(here):
    (here / "a").write_text(GOOD)
    (here / "a_out.txt").write_text(GOOD)
    (here / "soft").symlink_to("a")
    (here / "hard").hardlink_to("a")
    for target in ("a", "./a", "soft", "hard"):
        refused(rest2("run", "a", "-o", target), "is also an input")
    refused(rest2("run", "--write", "a", "a_out.txt"), "is also an input")
    with open("a") as stdin, open("a", "a") as stdout:
        assert subprocess.run([*PROCESS, "run", "-", "-o", "a"], stdin=stdin).returncode == 2
        assert subprocess.run([*PROCESS, "run", "a"], stdout=stdout).returncode == 2
    assert (here / "a").read_text() == (here / "a_out.txt").read_text() == GOOD


@posix
def test_a_replaced_file_keeps_its_mode_and_its_link(here):
    (here / "real").touch(0o600)
    (here / "link").symlink_to("real")
    rest2("run", TEST1, "-o", "link")
    assert (here / "link").is_symlink()
    assert ((here / "real").read_bytes(), (here / "real").stat().st_mode & 0o777) == (EXPECTED, 0o600)


def test_a_place_that_cannot_be_written(here):
    for target in ("absent/out", ".", "new/", ""):
        refused(run(GOOD, "-o", target), "cannot be written")
    assert names(here) == []


@posix
def test_a_full_disk(here):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    (here / "out").write_text("earlier")
    result = subprocess.run([*PROCESS, "run", TEST1, "-o", "out"], preexec_fn=limit, capture_output=True, text=True)
    assert (result.returncode, names(here), (here / "out").read_text()) == (2, ["out"], "earlier")
    assert result.stderr.startswith("rest2: error: out: cannot be written")
    with open("/dev/full", "w") as full:
        result = subprocess.run([*PROCESS, "run", TEST1], stdout=full, stderr=subprocess.PIPE, text=True)
    assert result.returncode == 2
    assert result.stderr == "rest2: error: standard output: cannot be written: No space left on device\n"


@posix
@pytest.mark.parametrize(("name", "code"), [("SIGKILL", -9), ("SIGTERM", 143), ("SIGINT", 130)])
def test_a_kill_leaves_the_earlier_result(here, name, code):
    def allow_interrupt():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    (here / "out").write_text("earlier")
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*PROCESS, "run", "-", "-o", "out"], preexec_fn=allow_interrupt, **pipes) as process:
        process.stdin.write(LONG.encode())  # returns once the first blocks have been computed and written
        process.stdin.flush()
        process.send_signal(getattr(signal, name))
        assert (process.communicate()[1], process.returncode) == (b"", code)
    assert (here / "out").read_text() == "earlier"
    assert [name for name in names(here) if not name.startswith(".")] == ["out"]


@posix
def test_dev_stdout_and_named_pipes(here):
    command = [*PROCESS, "run", TEST1, "-o"]
    assert subprocess.run([*command, "/dev/stdout"], capture_output=True).stdout == EXPECTED
    (here / "log").write_text("before\n")
    with open("log", "a") as log:
        subprocess.run([*command, "/dev/stdout"], stdout=log, check=True)
    assert (here / "log").read_bytes() == b"before\n" + EXPECTED
    os.mkfifo("in")
    os.mkfifo("out")
    with subprocess.Popen([*PROCESS, "run", "in", "-o", "out"]), open("out", "rb") as out:
        (here / "in").write_bytes(TEST1.read_bytes())
        assert out.read() == EXPECTED


@posix
def test_a_closed_pipe_is_quiet(here):
    (here / "long").write_text(LONG)
    with subprocess.Popen([*PROCESS, "run", "long"], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"Title\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@posix
def test_progress_shows_on_a_terminal_and_is_wiped(here):
    terminal, line = os.openpty()
    with subprocess.Popen([*PROCESS, "run", "-", "-o", "out"], stdin=subprocess.PIPE, stderr=line) as process:
        process.stdin.write(LONG.encode())
        time.sleep(1.1)  # the counter waits a second before it appears
    os.close(line)
    shown = os.read(terminal, 1000)
    os.close(terminal)
    assert b"200,000 cases" in shown or b" cases\r" in shown
    assert shown.endswith(b"   \r")


def test_bytes_do_not_depend_on_locale_or_time_zone():
    text = TEST1.read_bytes().replace(b"Test1", "Tést1".encode(), 1)
    settings = {"LC_ALL": "C", "TZ": "Asia/Kathmandu", "PYTHONIOENCODING": "ascii", "PYTHONUTF8": "0"}
    result = subprocess.run([*PROCESS, "run", "-"], input=text, capture_output=True, env=os.environ | settings)
    assert result.stdout == EXPECTED.replace(b"Test1", "Tést1".encode())


def test_run_imports_no_extra_and_the_others_print_the_install_line():
    without = (
        "import sys; sys.modules.update(dict.fromkeys('pandas pvlib matplotlib xarray dask scipy dateutil'.split()))"
    )
    command = [sys.executable, "-c", f"{without}; from rest2cli.cli import main; main()"]
    assert subprocess.run([*command, "run", TEST1], capture_output=True).stdout == EXPECTED
    assert b"turbidity" in subprocess.run([*command, "--help"], capture_output=True, check=True).stdout
    result = subprocess.run([*command, "validate", "--benchmark"], capture_output=True, text=True)
    assert result.returncode == 2
    assert result.stderr.endswith("pip install '.[analysis]'\n")


def test_version_and_help():
    assert rest2("--version").stdout == f"rest2cli {__version__}\n"
    for name in COMMANDS:
        assert f"rest2 {name}" in rest2(name, "--help").stdout.partition("Examples:")[2]
