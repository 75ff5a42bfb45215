import pytest

from data_sources.fetching import download
from tests.data.servers import Server


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("MAST_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("MAST_DATA", str(tmp_path / "data"))
    return tmp_path / "cache"


@pytest.fixture
def publish(cache, tmp_path, monkeypatch):
    """Puts a file in the mirror folder."""
    monkeypatch.setenv("MAST_MIRROR", str(tmp_path / "mirror"))

    def write(name, content):
        path = tmp_path / "mirror" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        return path

    return write


@pytest.fixture
def server(cache, monkeypatch):
    server = Server()
    monkeypatch.setenv("MAST_MIRROR", server.url)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "BACKOFF_SECONDS", 0)
    yield server
    server.stop()


@pytest.fixture
def second_server():
    server = Server()
    yield server
    server.stop()
