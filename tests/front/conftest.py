from collections.abc import Iterator
from pathlib import Path

import pytest
from harness import Client, serving


@pytest.fixture
def service(tmp_path: Path) -> Iterator[Client]:
    with serving(tmp_path) as client:
        yield client
