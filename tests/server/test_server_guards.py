"""What the server refuses, tried on one that the tests start on 127.0.0.1."""

import asyncio
import json
import os
import signal
import socket

import pytest
from served import CUT, PAPER, Served, headline

from railflow.formats import guards
from railflow.server.web.uploads import TooLarge, Uploads

DATA = [
    ("GET", "/api/desk"),
    ("PUT", "/api/desk"),
    ("POST", "/api/ask/shelf"),
    ("POST", "/api/download/report"),
    ("PUT", "/api/uploads/0123abcd?name=links.csv"),
]
LINKS = b"from,to,length\nA,B,10\n"


def status(served, method, path, body=None, **headers):
    with served.send(method, path, body, **headers) as response:
        return response.status


@pytest.mark.parametrize(("method", "path"), DATA)
@pytest.mark.parametrize("authorization", [None, "Bearer wrong", "Bearer é"])
def test_data_needs_the_token(served, method, path, authorization):
    assert status(served, method, path, {}, Authorization=authorization) == 401


@pytest.mark.parametrize("path", ["/", "/static/app.js", "/api/desk"])
def test_a_foreign_host_or_origin_is_refused_even_with_the_token(served, path):
    assert status(served, "GET", path, Origin=f"http://127.0.0.1:{served.port}") == 200
    assert status(served, "GET", path, Host=f"localhost:{served.port}") == 200
    assert status(served, "GET", path, Host=f"elsewhere.invalid:{served.port}") == 403
    for origin in ("http://elsewhere.invalid", "null", "http://127.0.0.1"):
        assert status(served, "GET", path, Origin=origin) == 403


@pytest.mark.parametrize("path", ["/", "/page/map.js", "/api/desk", "/nothing"])
def test_every_response_has_the_policy_and_none_the_token(served, path):
    with served.send("GET", path, Authorization=None) as response:
        policy = response.headers["Content-Security-Policy"]
        assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy
        assert "unsafe" not in policy and "http" not in policy
        assert response.headers["Referrer-Policy"] == "no-referrer"
        assert served.token.encode() not in response.read()


@pytest.mark.parametrize("path", ["/static/../messages.py", "/static/..%2Fmessages.py", "/page/x"])
def test_only_the_pages_own_files_are_served(served, path):
    assert status(served, "GET", path) == 404


def test_the_page_can_name_no_path(served, tmp_path):
    (tmp_path / "links.csv").write_bytes(LINKS)
    path = str(tmp_path / "links.csv")
    for place in (path, f"example:{tmp_path}", f"upload:{tmp_path}", "upload:..", "given"):
        assert served.fault("open", source={"place": place})["code"] == "no-network"
    for option in ("network", "shipments", "turns"):
        assert served.fault("open", source=PAPER | {"reading": {option: path}})["code"] == "no-file"
    settings = {"reading": {"settings": {"turns": path}}}
    assert served.fault("open", source=PAPER | settings)["code"] == "bad-request"
    for name in (path, "../rhine-valley/works.csv"):
        assert served.fault("read-scenario", source=PAPER, file=name, **PAPER)["code"] == "no-file"
    refused = served.fault("solve", task="rank", source=PAPER, options={"resume": str(tmp_path)})
    assert refused["code"] == "bad-request"


def test_a_dropped_file_can_name_no_file_outside_its_drop(tmp_path, tmp_path_factory):
    ring = [[7, 48], [9, 48], [9, 49], [7, 49], [7, 48]]
    flood = json.dumps({"type": "Polygon", "coordinates": [ring]})
    (tmp_path / "flood.geojson").write_text(flood)
    scenario = '[[event]]\nkind = "closure"\narea = "{}"\n'
    asked = {"source": {"place": "example:rhine-valley"}, "place": "upload:0123abcd"}
    with Served(tmp_path_factory.mktemp("scratch")) as server:
        server.upload("0123abcd", "flood.geojson", flood)
        server.upload("0123abcd", "beside.toml", scenario.format("flood.geojson"))
        server.upload("0123abcd", "outside.toml", scenario.format(tmp_path / "flood.geojson"))
        (event,) = server.ask("read-scenario", file="beside.toml", **asked)["events"]
        assert "not among" in server.fault("read-scenario", file="outside.toml", **asked)["text"]
        by_path = event | {"area": str(tmp_path / "flood.geojson")}
        described = server.ask("events", source=asked["source"], events=[event, by_path])["events"]
    assert "Rastatt-Buehl" in described[0]["links"] and "fault" in described[1]


@pytest.mark.parametrize("name", ["../links.csv", "a/b.csv", "a\\b.csv", "..", "", "x" * 300])
def test_an_upload_has_a_plain_name(served, name):
    assert served.upload("aaaa1111", name, LINKS) == 400
    assert not [path for path in served.scratch.rglob("*") if path.is_file()]


def test_an_upload_that_is_too_large_is_refused_before_it_is_sent(served):
    size = str(guards.FILE_BYTES + 1)
    assert status(served, "PUT", DATA[-1][1], Content_Length=size) == 413


def test_uploads_of_no_stated_size_are_counted_and_leave_no_part(tmp_path, monkeypatch):
    async def chunks(number):
        for _ in range(number):
            yield b"0123456789"

    monkeypatch.setattr(guards, "FILE_BYTES", 50)
    uploads = Uploads(tmp_path)
    asyncio.run(uploads.store("0123abcd", "first.csv", 0, chunks(3)))
    with pytest.raises(TooLarge):
        asyncio.run(uploads.store("0123abcd", "second.csv", 0, chunks(3)))
    asyncio.run(uploads.store("0123abcd", "third.csv", 0, chunks(2)))
    kept = sorted(path.name for path in tmp_path.rglob("*") if path.is_file())
    assert kept == ["first.csv", "third.csv"]


def test_malformed_questions_get_an_error(served):
    for body in (b"", b"[1]", b"{", b"\xff", b"[" * 100_000):
        assert status(served, "POST", "/api/ask/open", body) == 400
    assert "no question" in served.fault("nothing")["text"]
    assert served.fault("solve", source=[1])["code"] == "bad-request"
    assert served.fault("solve", source=PAPER, scenario={"events": [7]})["code"] == "bad-request"
    assert served.fault("table", result="0")["code"] == "result-gone"


def test_a_worker_that_dies_gives_a_message_and_is_replaced(served):
    assert status(served, "PUT", "/api/desk", {"events": [CUT]}) == 204
    earlier = served.plan(CUT)
    worker = served.worker()
    os.kill(worker, signal.SIGSTOP)  # so that it dies with the question open
    with served.send("POST", "/api/ask/shelf", {}) as waiting:
        assert status(served, "GET", "/") == 200
        os.kill(worker, signal.SIGKILL)
        assert json.loads(waiting.read())["error"]["faults"][0]["code"] == "worker-died"
    with served.send("GET", "/api/desk") as desk:
        events = json.load(desk)["events"]
    assert headline(served.plan(*events), "Cost change") == headline(earlier, "Cost change")
    assert served.worker() != worker


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_it_ends_with_a_question_open_and_leaves_no_process_or_file(tmp_path, how):
    with Served(tmp_path) as server:
        assert server.upload("0123abcd", "links.csv", LINKS) == 204
        worker = server.worker()
        os.kill(worker, signal.SIGSTOP)
        with server.send("POST", "/api/ask/shelf", {}):
            assert "Traceback" not in server.end(how)
    assert server.process.returncode == 0 and not [*tmp_path.iterdir()]
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)


def test_a_taken_port_and_a_missing_network_are_bad_input(cli, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = cli("serve", "--no-browser", "--port", taken.getsockname()[1])
    assert result.exit_code == 2 and "leave out --port" in result.stderr
    result = cli("serve", "--no-browser", "--network", tmp_path / "none.xlsx")
    assert result.exit_code == 2 and "does not exist" in result.stderr and not result.stdout
