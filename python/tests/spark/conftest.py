import pytest

from shapefrag.spark._gathering import Gatherer


@pytest.fixture
def only_rounds(monkeypatch):
    """On small data, all that is ahead would be sent after the first round."""
    monkeypatch.setattr(Gatherer, "_should_flood", lambda *_: False)


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write
