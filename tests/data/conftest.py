import pytest
from data.loopback import Providers


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """An empty working folder, from which no request can reach a real provider."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NKBR_MIRROR", "no-mirror-was-started")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("NKBR_TODAY", raising=False)
    monkeypatch.delenv("FRED_API_KEY", raising=False)
    return tmp_path


@pytest.fixture
def server(monkeypatch):
    providers = Providers()
    monkeypatch.setenv("NKBR_MIRROR", providers.url)
    yield providers
    providers.close()
