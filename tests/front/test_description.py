"""Schemathesis: no 5xx, and no reply that breaks /openapi.json."""

import subprocess
import sys
from collections.abc import Iterator
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from threading import Thread

import pytest
from harness import BAR, Client, wait_for

CHECKS = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
]
# With these it could make the service call an address of its invention.
ROUTES_THAT_TAKE_AN_ADDRESS = "^/v1/(printers|webhooks)/"


@pytest.fixture
def refusing_host() -> Iterator[str]:
    with HTTPServer(("127.0.0.1", 0), BaseHTTPRequestHandler) as server:
        Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.mark.parametrize("ids", ["invented", "real"])
def test_every_reply_is_as_described(
    service: Client, refusing_host: str, tmp_path: Path, ids: str
) -> None:
    printer = {"kind": "moonraker", "url": refusing_host}
    service.send("PUT", "/v1/printers/bay", json=printer)
    webhook = {"url": refusing_host, "secret": "sixteen-letters!"}
    service.send("PUT", "/v1/webhooks/farm", json=webhook)
    job = service.upload(BAR)
    service.send("POST", f"{job}/deliveries", json={"printer": "bay"})
    wait_for("the job", lambda: service.get(job)["state"] == "done")

    flags = ["--exclude-path-regex", ROUTES_THAT_TAKE_AN_ADDRESS]
    if ids == "real":
        pinned = f'[parameters]\n"path.id" = "{job.split("/")[-1]}"\n"path.n" = 1\n'
        (tmp_path / "schemathesis.toml").write_text(pinned)
        flags += [
            "--include-path-regex",
            r"\{id\}",
            "--exclude-operation-id",
            "delete_job",
        ]
    flags += ["--checks", ",".join(CHECKS), "--header", f"X-Api-Key: {service.key}"]
    flags += [
        "--phases",
        "examples,coverage,fuzzing",
        "--max-examples",
        "15",
        "--seed",
        "1",
    ]
    flags += ["--suppress-health-check", "all", "--request-timeout", "120"]
    tool = Path(sys.executable).with_name("schemathesis")
    command = [str(tool), "run", f"{service.url}/openapi.json", *flags]
    subprocess.run(command, cwd=tmp_path, env={}, check=True)
