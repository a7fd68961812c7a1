"""The command as a process whose streams and files cannot all be written."""

import json
import os
import signal
import subprocess
import sys

import pytest

import railflow
from railflow.cli import json_text, progress, terminal

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and a POSIX shell")

COMMAND = [sys.executable, "-c", "from railflow.cli.main import run; run()"]
CUT = ["event", "maintenance", "--link", "2-5", "--cut", "200000", "--method", "greedy"]


def run(arguments, redirection="", **streams):
    shell = ["sh", "-c", f'exec "$@" {redirection}', "sh", *COMMAND, *map(str, arguments)]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.run(shell, text=True, timeout=120, **streams)


def assert_plain_error(result):
    assert result.returncode == 2
    assert result.stderr.splitlines()[-1].startswith("error: the output cannot be written")
    assert "Traceback" not in result.stderr


@pytest.mark.parametrize("redirection", ["2>&-", "2>/dev/full"])
def test_a_plan_is_printed_without_stderr(redirection):
    result = run([*CUT, "--json"], redirection)
    assert result.returncode == 0
    assert json.loads(result.stdout)["moved_volume"] == 201_867


def test_bad_usage_keeps_its_status_without_stderr():
    assert run(["--no-such-flag"], "2>/dev/full").returncode == 2


@pytest.mark.parametrize("redirection", [">/dev/full", ">&-"])
@pytest.mark.parametrize("arguments", [["--help"], ["--version"], ["event", "closure", "--help"]])
def test_help_that_cannot_be_printed_is_an_error(arguments, redirection):
    assert_plain_error(run(arguments, redirection))


def test_a_valid_plan_is_not_called_faulty_when_nobody_reads(cli, tmp_path):
    cli(*CUT, "--out", tmp_path)
    reader, writer = os.pipe()
    os.close(reader)
    result = run(["verify", tmp_path / "plan.json"], stdout=writer)
    os.close(writer)
    assert_plain_error(result)


@pytest.mark.parametrize("flag", ["--out", "--save", "--report", "--network", "--shipments"])
def test_too_long_a_name_is_bad_input(cli, tmp_path, flag):
    result = cli(*CUT, flag, tmp_path / ("x" * 300 + ".html"))
    assert result.exit_code == 2
    assert "error: " in result.stderr
    assert not os.listdir(tmp_path)


def test_ctrl_c_is_not_the_status_of_a_fault(cli, monkeypatch):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("pandas.DataFrame.__init__", interrupted)
    assert cli(*CUT).exit_code == 130


def test_progress_shows_no_figure_with_the_nominal_cost(monkeypatch, capsys):
    monkeypatch.setattr(progress, "QUIET", -1)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "120")
    with progress.solve_progress() as show:
        show(railflow.Progress("improving", 9.9e12, 8.8e12, 3, 40, 1200.2))
    line = capsys.readouterr().err.split("\r")[1]
    assert line == "3 s, improving, no room yet for 40 t, at most 1,201 left to save"


def test_json_in_pieces_is_the_json_in_one(monkeypatch, capsys):
    monkeypatch.setattr(json_text, "ENTRIES_A_PIECE", 2)
    data = {"a": [], "b": {}, 'c"\x1b[31m': [1, [2], {"d": None}, "é", 5.5], "e": {"f": [True]}}
    terminal.print_json(data)
    assert capsys.readouterr().out == json.dumps(data) + "\n"


@pytest.mark.parametrize("odd", ["B", "", "~", "a~b", '"', "\\", "é\x00", '", "', 7, None])
def test_lists_of_ids_come_out_as_json_writes_them(odd, capsys):
    moves = [{"route": ["A", odd, "C"], "one": [odd], "none": []}, {"name": odd}, ["x", odd]]
    before = json.dumps({"moves": moves})
    terminal.print_json({"moves": moves})
    assert capsys.readouterr().out == before + "\n" == json.dumps({"moves": moves}) + "\n"


@pytest.mark.parametrize(
    ("ending", "step"), [("SIGTERM", "pathlib.Path.write_bytes"), ("SIGHUP", "os.replace")]
)
def test_termination_while_writing_leaves_the_folder_as_it_was(ending, step, cli, tmp_path):
    cli(*CUT, "--out", tmp_path)
    before = {file.name: file.read_bytes() for file in tmp_path.iterdir()}
    script = f"""
import os, pathlib, signal
from railflow.cli.main import run
signal.signal(signal.{ending}, signal.SIG_DFL)
usual, calls = {step}, []
def signalled(*arguments):
    calls.append(usual(*arguments))
    if len(calls) == 3:
        signal.raise_signal(signal.{ending})
{step} = signalled
run()
"""
    closure = ["event", "closure", "--link", "2-5", "--out", tmp_path]
    result = subprocess.run([sys.executable, "-c", script, *closure], capture_output=True)
    assert result.returncode == -signal.Signals[ending]
    assert {file.name: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_an_internal_error_is_not_called_a_faulty_plan(cli, monkeypatch, tmp_path):
    cli(*CUT, "--out", tmp_path)
    monkeypatch.setattr("railflow.plans.verify.verify", lambda *_: 1 / 0)
    result = cli("verify", tmp_path)
    assert result.exit_code == 70
    assert "ZeroDivisionError" in result.stderr
    assert result.stderr.splitlines()[-1].startswith("internal error")
