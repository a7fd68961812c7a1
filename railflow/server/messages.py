"""What the web process and its worker say to each other, over the worker's standard streams."""

import json
import pickle
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

LENGTH_BYTES = 8  # each message is a pickle, after its length


@dataclass(frozen=True)
class Setup:
    """The first message to a worker: all that does not come from the page."""

    uploads: Path  # holds a folder for each batch of dropped files
    given: Path | None = None  # the network that was named at the start
    given_as: str = ""  # and how it was typed
    reading: dict[str, Any] = field(default_factory=dict)  # its keywords for `load`
    flags: dict[str, str] = field(default_factory=dict)  # by keyword, to spell commands


@dataclass(frozen=True)
class Request:
    """A question by its name, or else "stop" (keep the best so far) or "cancel" (keep nothing).

    A cancel has the number of the question that it ends.
    """

    number: int
    name: str
    body: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Reply:
    """A question gets any number of lines that tell its progress, and then one other reply."""

    number: int
    kind: Literal["progress", "answer", "error", "file"]
    content: bytes  # a line of JSON, or the file


def packed(message: Setup | Request | Reply) -> bytes:
    content = pickle.dumps(message)
    return len(content).to_bytes(LENGTH_BYTES) + content


def json_line(content: dict[str, Any]) -> bytes:
    text = json.dumps(content, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return f"{text}\n".encode(errors="replace")


def error_line(text: str, code: str) -> bytes:
    """An error of the server itself, in the form that the library's errors take."""
    return json_line({"error": {"faults": [{"text": text, "code": code, "warning": True}]}})
