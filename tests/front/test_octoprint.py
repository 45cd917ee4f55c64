"""A real OctoPrint, with its virtual printer, and nothing that goes online."""

import json
import secrets
from collections.abc import Iterator
from pathlib import Path

import pytest
import requests
from harness import BAR, ROOT, Client, free_port, running, wait_for

OCTOPRINT = ROOT / "target/octoprint/bin/octoprint"
UNWANTED_PLUGINS = [
    "achievements",
    "announcements",
    "backup",
    "discovery",
    "errortracking",
    "file_check",
    "firmware_check",
    "health_check",
    "pi_support",
    "pluginmanager",
    "softwareupdate",
    "tracking",
]


@pytest.fixture
def octoprint(tmp_path: Path) -> Iterator[Client]:
    port, key = free_port(), secrets.token_hex(16)
    config = {
        "api": {"key": key},
        "server": {
            "firstRun": False,
            "onlineCheck": {"enabled": False},
            "pluginBlacklist": {"enabled": False},
            "pythonEolCheck": {"enabled": False},
        },
        "serial": {"autoconnect": True, "port": "VIRTUAL", "baudrate": 115200},
        "plugins": {
            "_disabled": UNWANTED_PLUGINS,
            "virtual_printer": {"enabled": True},
        },
        "gcodeAnalysis": {"runAt": "never"},
    }
    home = tmp_path / "octoprint"
    home.mkdir()
    # JSON is YAML.
    (home / "config.yaml").write_text(json.dumps(config))
    user = {"active": True, "groups": ["admins", "users"], "password": "", "roles": []}
    (home / "users.yaml").write_text(json.dumps({"farm": user}))
    client = Client(f"http://127.0.0.1:{port}", key)

    def is_ready() -> bool:
        try:
            return bool(client.get("/api/job")["state"] == "Operational")
        except (requests.ConnectionError, AssertionError, ValueError):
            return False

    flags = f"serve --iknowwhatimdoing --host 127.0.0.1 --port {port}".split()
    with running([OCTOPRINT, "--basedir", home, *flags], tmp_path / "octoprint.log"):
        wait_for("the virtual printer", is_ready)
        yield client


def test_a_job_arrives_and_prints_only_when_asked(
    service: Client, octoprint: Client
) -> None:
    printer = {"kind": "octoprint", "url": octoprint.url, "api_key": octoprint.key}
    service.send("PUT", "/v1/printers/bay", json=printer)
    job = service.upload(BAR)

    assert service.deliver(job, start=False, key="upload")["state"] == "delivered"
    [file] = octoprint.get("/api/files/local")["files"]
    stored = octoprint.send("GET", f"/downloads/files/local/{file['path']}")
    assert stored.content == service.send("GET", f"{job}/gcode").content
    assert octoprint.get("/api/job")["state"] == "Operational"

    started = service.deliver(job, start=True, key="print")
    assert started["state"] == "started", started
    wait_for("the print", lambda: octoprint.get("/api/job")["state"] == "Printing")
    assert octoprint.get("/api/job")["job"]["file"]["path"] == file["path"]
    wait_for(
        "the bed to heat",
        lambda: octoprint.get("/api/printer/bed")["bed"]["target"] == 60,
    )

    assert service.deliver(job, start=True, key="print") == started
    refused = service.deliver(job, start=True, key="while it prints")
    assert refused["state"] == "failed" and "busy" in refused["error"]
    other = service.deliver(service.upload(BAR), start=True, key="another file")
    assert other["state"] == "failed" and "busy with a print" in other["error"]
    assert octoprint.get("/api/job")["job"]["file"]["path"] == file["path"]
