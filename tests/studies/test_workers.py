"""Studies in processes; failures, interruptions and resuming."""

import multiprocessing
import os
import signal
import subprocess
import sys
from types import SimpleNamespace

import pytest
from small_railways import ladder, programme

import railflow
from railflow import Closure, Maintenance, Scenario
from railflow.studies import job, workers
from railflow.studies.batch import Batch
from railflow.studies.control import Control


@pytest.fixture(scope="module")
def network():
    return ladder(3, rungs=4)


@pytest.fixture(scope="module")
def ranking(network):
    return railflow.rank(network, jobs=1).to_dict()


def test_spawned_processes_give_the_same_ranking(network, ranking):
    usual = multiprocessing.get_start_method()
    multiprocessing.set_start_method("spawn", force=True)
    try:
        assert railflow.rank(network, jobs=2).to_dict() == ranking
    finally:
        multiprocessing.set_start_method(usual, force=True)


@pytest.mark.skipif(multiprocessing.get_start_method() != "fork", reason="patches a forked worker")
def test_a_dying_worker_loses_no_other_solve(network, ranking, monkeypatch):
    fatal, prepare = ranking["links"][2]["id"], job.prepare

    def dying(network, scenario, *rest):
        return os._exit(1) if scenario.name == fatal else prepare(network, scenario, *rest)

    monkeypatch.setattr(job, "prepare", dying)
    study = railflow.rank(network, jobs=2).to_dict()
    assert [failure["solve"] for failure in study["failures"]] == [fatal]
    others = [link["id"] for link in ranking["links"] if link["id"] != fatal]
    assert [link["id"] for link in study["links"]] == [fatal, *others]


def test_a_failed_solve_is_reported(cli, tmp_path):
    paper = railflow.load("paper-maintenance")
    shipments = paper.shipments.assign(locked=lambda table: table.id == "A1")
    railflow.save(railflow.from_frames(paper.links, shipments), tmp_path)
    result = cli("sweep", "--link", "2-5", "--cut", "0:100%:100%", "--network", tmp_path)
    assert "cut of 100% failed: locked freight" in result.stderr
    assert "failed" in result.stdout.lower()


def test_an_interrupted_study_resumes(network, ranking, tmp_path):
    def interrupt(done, total):
        if done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        railflow.rank(network, jobs=1, resume=tmp_path, progress=interrupt)
    with open(tmp_path / "unfinished.jsonl", "a") as journal:
        journal.write('\n{"cut off')
    seen = []
    study = railflow.rank(network, jobs=1, resume=tmp_path, progress=lambda n, _: seen.append(n))
    assert seen[0] == 4 and study.to_dict()["links"] == ranking["links"]
    other = railflow.rank(network, jobs=1, resume=tmp_path, cost="distance", top=1)
    assert not other.notices


def test_a_calendar_resumes_with_its_moves(network, tmp_path):
    events, seen = programme(3, network), []
    first = railflow.calendar(network, events, jobs=1, resume=tmp_path).to_dict()
    again = railflow.calendar(network, events, jobs=1, resume=tmp_path, progress=seen.append)
    assert first["moves"] and again.to_dict() == first | {"notices": [*map(str, again.notices)]}
    assert not seen


PAUSING = """
import multiprocessing, sys, time, railflow
def pause(done, total):
    print(len(multiprocessing.active_children()), flush=True)
    time.sleep(600)
railflow.rank(railflow.load("paper-maintenance"), jobs=2, progress=pause)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_workers_end_with_their_parent(name):
    with subprocess.Popen([sys.executable, "-c", PAUSING], stdout=subprocess.PIPE) as parent:
        assert parent.stdout.readline() == b"2\n"
        parent.send_signal(getattr(signal, name))
        # The pipe ends only when the last worker has let go of it.
        assert parent.communicate(timeout=60)[0] == b""


def test_windows_gets_no_more_workers_than_it_can_wait_for(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert (workers.usable_jobs(128), workers.usable_jobs(3)) == (61, 3)


def test_rounds_share_their_workers(network):
    closures = [Scenario(link, [Closure(link)]) for link in network.links.id[:4]]
    with Batch(network, jobs=2) as batch:
        batch.solve(closures[:2])
        started = {process.pid for process in multiprocessing.active_children()}
        batch.solve(closures[2:])
        assert started == {process.pid for process in multiprocessing.active_children()}
    assert len(started) == 2 and not multiprocessing.active_children()


@pytest.fixture
def seconds_given(monkeypatch):
    """The time that each solve was given. The batch's clock stands still."""
    given, run = [], job.Job.run

    def timed(self, *arguments):
        given.append(self.seconds)
        return run(self, *arguments)

    monkeypatch.setattr(job.Job, "run", timed)
    monkeypatch.setattr("railflow.studies.batch.time", SimpleNamespace(monotonic=lambda: 0.0))
    return given


def test_the_solves_of_a_round_share_the_time_to_the_deadline(network, seconds_given):
    closures = [Scenario(link, [Closure(link)]) for link in network.links.id[:5]]
    with Batch(network, jobs=1, time_limit=100) as batch:
        with batch.within(120):
            batch.solve(closures[:4])
        batch.solve(closures[4:])
    assert seconds_given == [30, 40, 60, 100, 100]


def test_one_problem_takes_one_solve_however_its_events_are_put(network, seconds_given):
    link = network.links.id[0]
    ways = [Closure(link)], [Maintenance(link, "100%")], [Maintenance(link, 1), Closure(link)]
    with Batch(network, jobs=1) as batch:
        answers = batch.solve([Scenario("", events) for events in ways])
        answers += batch.solve([Scenario("again", [Closure(link, name="other", days=3)])])
    assert len(seconds_given) == 1 and len({*answers}) == 1


def test_a_resumed_run_solves_again_what_the_clock_cut_short(tmp_path):
    coal = railflow.load("north-china-coal")
    cut = [Scenario("cut", [Maintenance("Zhuolu-Chawu", 200_000)])]

    def solved_within(seconds):
        with Batch(coal, jobs=1, gap=0.05, resume=tmp_path) as batch, batch.within(seconds):
            calls = []
            batch.control = Control(lambda *counts: calls.append(counts))
            return batch.solve(cut)[0], len(calls)

    (starved, _), (full, solves), (again, none) = map(solved_within, (0, 1e9, 1e9))
    assert starved.cut_short and starved.proof.cost_gap > 0.05
    assert (solves, full.cut_short) == (1, False) and full.proof.cost_gap <= 0.05
    assert (none, again.harm) == (0, full.harm)


def test_stop_ends_a_ranking_like_ctrl_c(network):
    with pytest.raises(KeyboardInterrupt):
        railflow.rank(network, jobs=1, stop=lambda: True)
