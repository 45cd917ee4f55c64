"""Signatures, as the Standard Webhooks library sees them."""

import base64
import json
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from threading import Thread

import pytest
from harness import BAR, ROOT, Client, serving, wait_for
from standardwebhooks import Webhook, WebhookVerificationError

SECRET = "whsec_" + base64.b64encode(bytes(range(220, 252))).decode()


class Receiver(HTTPServer):
    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), Recorder)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.calls: dict[str, tuple[bytes, dict[str, str]]] = {}

    def verify(self, path: str, secret: str | bytes) -> None:
        body, headers = wait_for(path, lambda: self.calls.get(path))
        assert Webhook(secret).verify(body, headers)["type"].startswith("job.")


class Recorder(BaseHTTPRequestHandler):
    server: Receiver

    def do_POST(self) -> None:
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.calls[self.path] = (body, dict(self.headers))
        self.send_response(204)
        self.end_headers()


@pytest.fixture
def receiver() -> Iterator[Receiver]:
    with Receiver() as server:
        Thread(target=server.serve_forever).start()
        yield server
        server.shutdown()


def test_a_whsec_secret_is_decoded_and_any_other_is_its_text(
    service: Client, receiver: Receiver
) -> None:
    texts = ["sixteen-letters!", "whsec_but no base64!"]
    encoded = [SECRET, SECRET.rstrip("=")]
    for n, secret in enumerate(encoded + texts):
        webhook = {"url": f"{receiver.url}/{n}", "secret": secret}
        service.send("PUT", f"/v1/webhooks/{n}", json=webhook)
    service.upload(BAR)
    keys: list[str | bytes] = [*encoded, *map(str.encode, texts)]
    for n, key in enumerate(keys):
        receiver.verify(f"/{n}", key)


def test_a_webhook_of_the_first_release_keeps_its_signatures_until_it_is_stored_again(
    receiver: Receiver, tmp_path: Path
) -> None:
    (tmp_path / "data").mkdir()
    file = shutil.copy(
        ROOT / "tests/service/released/first/sfcdecomp.db", tmp_path / "data"
    )
    config = json.dumps({"url": f"{receiver.url}/old", "secret": SECRET})
    with closing(sqlite3.connect(file)) as database, database:
        row = "INSERT INTO destinations VALUES ('default', 'webhook', 'farm', ?, 0)"
        database.execute(row, [config])

    with serving(tmp_path) as service:
        service.upload(BAR)
        receiver.verify("/old", SECRET.encode())
        with pytest.raises(WebhookVerificationError):
            receiver.verify("/old", SECRET)

        webhook = {"url": f"{receiver.url}/new", "secret": SECRET}
        service.send("PUT", "/v1/webhooks/farm", json=webhook)
        service.upload(BAR)
        receiver.verify("/new", SECRET)
