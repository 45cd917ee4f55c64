"""The real binary on loopback, for the tests that need a browser or a Python tool."""

import os
import re
import socket
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import requests

ROOT = Path(__file__).parents[2]
BINARY = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "debug/sfcdecomp"
BRACKET = ROOT / "examples/bracket.stl"
BAR = ROOT / "examples/tensile_bar.stl"
# Bounds a hang. It is no measure of speed.
GIVE_UP_AFTER = 240

T = TypeVar("T")


def wait_for(what: str, look: Callable[[], T | None]) -> T:
    deadline = time.monotonic() + GIVE_UP_AFTER
    while not (found := look()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return found


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as server:
        return int(server.getsockname()[1])


@contextmanager
def running(
    command: list[str | Path], log: Path, env: dict[str, str] | None = None
) -> Iterator[None]:
    with log.open("w") as out:
        process = subprocess.Popen(command, stdout=out, stderr=out, env=env or {})
    try:
        yield
    finally:
        process.kill()
        process.wait()
        print(log.read_text()[-3000:])


class Client:
    def __init__(self, url: str, key: str) -> None:
        self.url, self.key = url, key
        self.session = requests.Session()
        self.session.trust_env = False
        self.session.headers["X-Api-Key"] = key

    def send(self, method: str, path: str, **options: Any) -> requests.Response:
        url = self.url + path
        response = self.session.request(method, url, timeout=GIVE_UP_AFTER, **options)
        assert response.ok, response.text
        return response

    def get(self, path: str) -> Any:
        return self.send("GET", path).json()

    def upload(self, model: Path) -> str:
        """Returns the job's path."""
        files = {"model": (model.name, model.read_bytes())}
        return self.send("POST", "/v1/jobs", files=files).headers["Location"]

    def deliver(self, job: str, *, start: bool, key: str) -> Any:
        """Sends the job to the printer `bay`, and returns the delivery when it ends."""
        path, body = f"{job}/deliveries", {"printer": "bay", "start": start}
        self.send("POST", path, json=body, headers={"Idempotency-Key": key})
        wait_for(key, lambda: self.get(path)["deliveries"][-1]["finished_at"])
        return self.get(path)["deliveries"][-1]


@contextmanager
def serving(folder: Path) -> Iterator[Client]:
    """`serve` by itself, and an administrator's key for it."""
    store, log = ["--data-dir", str(folder / "data")], folder / "serve.log"
    create = [str(BINARY), "keys", "create", "--role", "admin", *store]
    key = subprocess.check_output(create, text=True, env={}).strip()
    with running([BINARY, "serve", "--listen", "127.0.0.1:0", *store], log):
        url = wait_for("serve", lambda: re.search(r"http://[\d.:]+", log.read_text()))
        yield Client(url[0], key)
