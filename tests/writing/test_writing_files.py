import math
import os
import subprocess
import sys

import pandas as pd
import pytest
from planner_files import LINKS, assert_same, changed, write

from railflow import InputError, load, save
from railflow.writing.files import check_folder, write_file, write_folder


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_text_stays_text_and_numbers_stay_numbers(tmp_path):
    table = pd.DataFrame({"name": ["=1+1", "大同", "-5"], "tons": [-2.5, math.inf, 7.0]})
    write_folder(tmp_path, {"a.csv": table, "b.csv": table[["tons"]].head(1)})
    assert (tmp_path / "a.csv").read_text("utf-8") == "\ufeffname,tons\n'=1+1,-2.5\n大同,\n-5,7\n"
    assert (tmp_path / "b.csv").read_bytes() == b"tons\n-2.5\n"


@pytest.mark.parametrize("error", [OSError(28, "No space left on device"), KeyboardInterrupt()])
@pytest.mark.parametrize(("name", "steps"), [("old", 5), ("new", 1)])
def test_a_write_that_fails_at_any_step_changes_nothing(tmp_path, monkeypatch, error, name, steps):
    write_folder(tmp_path / "old", {"a": "old", "c": "old", "mine": "old"})
    before, replace = contents(tmp_path), os.replace
    for step in range(steps):
        calls = iter(range(100))

        def failing(*paths, calls=calls, step=step):
            if next(calls) == step:
                raise error
            replace(*paths)

        monkeypatch.setattr(os, "replace", failing)
        with pytest.raises((InputError, KeyboardInterrupt)):
            write_folder(tmp_path / name, dict.fromkeys("abc", "new"))
        assert contents(tmp_path) == before


def test_writing_again_keeps_other_files(tmp_path):
    write_file(tmp_path / "a/b/mine.txt", "mine")
    for text in ("first", "second"):
        write_folder(tmp_path / "a/b", {"plan.json": text, "moves.csv": text})
    assert sorted(contents(tmp_path / "a/b").values()) == [b"mine", b"second", b"second"]


def test_a_file_in_the_way_is_reported_before_the_work(tmp_path):
    (tmp_path / "taken").write_text("")
    with pytest.raises(InputError, match="is a file"):
        check_folder(tmp_path / "taken/out")


def test_the_input_is_replaced_only_when_asked(tmp_path):
    folder = write(tmp_path / "mine")
    network, before = load(folder), contents(folder)
    for same in (folder, folder / "../mine"):
        with pytest.raises(InputError, match=r"holds the input.*overwrite=True"):
            save(network, same)
    assert contents(folder) == before
    save(network, folder, overwrite=True)
    assert_same(load(folder), network)


def test_save_replaces_its_own_work_but_not_a_persons(tmp_path):
    small = load(write(tmp_path / "small", shipments=None))
    save(load("paper-hsr"), tmp_path / "out")
    save(small, tmp_path / "out")
    assert_same(load(tmp_path / "out"), small)  # nothing of the earlier network is left
    write(tmp_path / "out", links=changed(LINKS, 2, "length", 1), shipments=None)
    for folder in (tmp_path / "out", write(tmp_path / "theirs")):
        with pytest.raises(InputError, match="by hand"):
            save(small, folder)


def test_the_reference_checker_reads_a_saved_folder(shared, tmp_path):
    save(load(shared / "data/argentina"), tmp_path)
    code = "import check_plan, sys; print(round(sum(check_plan.Case(*sys.argv[1:]).load.values())))"
    totals = [
        subprocess.check_output(
            [sys.executable, "-B", "-c", code, folder, shared / "data/argentina/closures.toml"],
            cwd=shared / "tools",
        )
        for folder in (tmp_path, shared / "data/argentina")
    ]
    assert totals[0] == totals[1]
