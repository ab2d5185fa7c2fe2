"""Behind a real proxy, on a machine that cannot look up outside names. The proxy passes everything to a stand-in."""

import socket
import subprocess

import pytest

from adaptation.collection.web.errors import FetchError
from benchmarks.processes import free_port, running
from tests.paths import program


@pytest.fixture
def proxy(sites, tmp_path, monkeypatch):
    """Its address without the password, and the stand-in for the web behind it."""
    web, port, look_up = sites({"*": "from outside"}), free_port(), socket.getaddrinfo

    def no_outside_names(host, *arguments, **options):
        if not host.startswith("127."):
            raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")
        return look_up(host, *arguments, **options)

    monkeypatch.setattr(socket, "getaddrinfo", no_outside_names)
    lines = f"Port {port}", "Listen 127.0.0.1", "BasicAuth user secret", f"Upstream http 127.0.0.1:{web.server_port}"
    (tmp_path / "proxy.conf").write_text("\n".join([*lines, ""]))
    with running([program("tinyproxy"), "-d", "-c", tmp_path / "proxy.conf"], port, stdout=subprocess.DEVNULL):
        yield f"127.0.0.1:{port}", web


def test_public_names_go_through_and_internal_ones_do_not(proxy, open_web, monkeypatch):
    address, web = proxy
    monkeypatch.setenv("http_proxy", f"http://user:secret@{address}")
    assert open_web([]).page("http://papers.example/a").body == b"from outside"
    assert [request.path for request in web.requests] == ["/robots.txt", "/a"]
    for host in ("intranet", "printer.local", "db.internal", "localhost", "2130706433"):
        with pytest.raises(FetchError, match="private address"):
            open_web([]).page(f"http://{host}/a")
    assert len(web.requests) == 2


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_the_proxy_s_own_faults_are_named(proxy, open_web, monkeypatch, scheme):
    address, web = proxy
    for setting, cause in [
        (f"http://{address}", "the proxy wants a password"),
        (f"http://user:secret@127.0.0.1:{free_port()}", "the proxy does not answer"),
    ]:
        monkeypatch.setenv(f"{scheme}_proxy", setting)
        with pytest.raises(FetchError, match=cause) as fault:
            open_web([]).page(f"{scheme}://papers.example/a")
        assert "secret" not in str(fault.value) and web.requests == []
