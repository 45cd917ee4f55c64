from collections.abc import Iterator
from pathlib import Path

import pytest
from browser import Browser
from harness import Client, serving


@pytest.fixture
def service(tmp_path: Path) -> Iterator[Client]:
    with serving(tmp_path) as client:
        yield client


@pytest.fixture
def browser(service: Client, tmp_path: Path) -> Iterator[Browser]:
    browser = Browser(tmp_path)
    try:
        browser.get(service.url)
        browser.enter_key(service.key)
        yield browser
        # A script's error or a breach of the content policy would be here.
        log = browser.execute("getLog", {"type": "browser"})["value"]
        assert [
            line
            for line in log
            if line["level"] in ("WARNING", "SEVERE")
            and line["source"] != "network"
            # Without a graphics card, each frame is copied back.
            and "GPU stall due to ReadPixels" not in line["message"]
        ] == []
    finally:
        browser.quit()
