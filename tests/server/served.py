"""A `railflow serve` of the test's own on 127.0.0.1, and a client that speaks as its page does."""

import http.client
import json
import os
import signal
import subprocess
import sys
from pathlib import Path
from urllib.parse import parse_qs, quote, urlsplit

import pytest

PAPER = {"place": "example:paper-maintenance"}
CUT = {"kind": "maintenance", "link": "2-5", "cut": "200000"}
COMMAND = [sys.executable, "-P", "-c", "from railflow.cli.main import run; run()"]


class Served:
    def __init__(self, scratch, *arguments):
        """`scratch` becomes its folder for temporary files."""
        self.scratch = scratch
        self.process = subprocess.Popen(
            [*COMMAND, "serve", "--no-browser", *map(str, arguments)],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            env=os.environ | {"TMPDIR": str(scratch)},
            # A test run under nohup would pass on an ignored hang-up.
            preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),
        )
        self.address = self.process.stdout.readline().strip()
        assert self.address.startswith("http://127.0.0.1:"), self.process.communicate()
        self.port = urlsplit(self.address).port
        self.token = parse_qs(urlsplit(self.address).query)["token"][0]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.process.returncode is None:
            assert "Traceback" not in self.end()

    def end(self, how=signal.SIGINT):
        """Returns stderr, which stays open for as long as any of its processes lives."""
        self.process.send_signal(how)
        return self.process.communicate(timeout=60)[1]

    def send(self, method, path, body=None, **headers):
        """The response, unread. A header that is None is left out."""
        headers = {"Authorization": f"Bearer {self.token}", "Connection": "close"} | headers
        stated = {name.replace("_", "-"): text for name, text in headers.items() if text}
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        content = json.dumps(body) if isinstance(body, dict) else body
        connection.request(method, path, content, stated)
        return connection.getresponse()

    def lines(self, name, /, **question):
        with self.send("POST", f"/api/ask/{name}", question) as response:
            return [json.loads(line) for line in response]

    def ask(self, name, /, **question):
        last = self.lines(name, **question)[-1]
        assert "answer" in last, last
        return last["answer"]

    def fault(self, name, /, **question):
        return self.lines(name, **question)[-1]["error"]["faults"][0]

    def plan(self, *events, source=PAPER, **options):
        scenario = {"events": events}
        return self.ask("solve", task="plan", source=source, scenario=scenario, options=options)

    def upload(self, batch, name, content):
        with self.send("PUT", f"/api/uploads/{batch}?name={quote(name, safe='')}", content) as sent:
            return sent.status

    def worker(self):
        """The id of its worker process."""
        lists = [*Path(f"/proc/{self.process.pid}/task").glob("*/children")]
        if not lists:
            pytest.skip("no /proc that lists child processes")
        (child,) = " ".join(each.read_text() for each in lists).split()
        return int(child)


def headline(result, label):
    return next(fact["text"] for fact in result["facts"] if fact["label"] == label)
