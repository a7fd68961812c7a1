"""The advice for a missing extra suits the installation that is running."""

import shlex
import sys

import pytest

from railflow import InputError, extras

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="reads the command as sh does")


@pytest.fixture
def environment(tmp_path, monkeypatch):
    folder = tmp_path / "my tools" / "railflow"
    folder.mkdir(parents=True)
    monkeypatch.setattr(sys, "prefix", str(folder))
    monkeypatch.setattr(sys, "executable", str(folder / "bin/python"))
    return folder


def advice():
    with pytest.raises(InputError, match="a figure needs") as caught:
        extras.require_extra("plot", "no_such_module", needed_by="a figure")
    *command, requirement = shlex.split(str(caught.value).partition("Install it with: ")[2])
    assert requirement.startswith("matplotlib>=")
    return command


def test_a_venv_is_told_to_use_its_own_pip(environment, monkeypatch):
    monkeypatch.setattr(extras, "find_spec", lambda name: object())
    assert advice() == [sys.executable, "-m", "pip", "install"]


def test_pipx_is_told_to_inject(environment):
    (environment / "pipx_metadata.json").write_text("{}")
    assert advice() == ["pipx", "inject", "railflow"]


def test_uv_is_told_which_python(environment, monkeypatch):
    monkeypatch.setattr(extras, "find_spec", lambda name: None)
    (environment / "pyvenv.cfg").write_text("home = /usr/bin\nuv = 0.9.0\n")
    assert advice() == ["uv", "pip", "install", "--python", sys.executable]


def test_a_venv_without_pip_gets_it_first(environment, monkeypatch):
    monkeypatch.setattr(extras, "find_spec", lambda name: None)
    assert advice()[:4] == [sys.executable, "-m", "ensurepip", "&&"]
