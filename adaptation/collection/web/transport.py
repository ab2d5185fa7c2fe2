"""One HTTP exchange with `requests`, under the address guard and hard limits on time and size."""

import os
import re
import socket
import threading
import urllib.request
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import requests
import urllib3
from requests.adapters import HTTPAdapter
from urllib3.connection import HTTPConnection, HTTPSConnection

from adaptation.collection.web.errors import FetchError, TryLater
from adaptation.collection.web.guard import PRIVATE, AddressGuard, is_internal_name, literal_address, site_of

CERTIFICATE_VARIABLES = "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "SSL_CERT_FILE"
_PROXY_PASSWORD = "the proxy wants a password (HTTP 407); set https_proxy to http://user:password@host:port"
_UNREADABLE = ("image/", "audio/", "video/", "font/")
_current = threading.local()  # the exchange that this thread is in, for the connection classes


@dataclass(frozen=True)
class Reply:
    status: int
    headers: Mapping[str, str]
    body: bytes


@dataclass
class _Exchange:
    guard: AddressGuard | None
    socket: "socket.socket | None" = None
    expired: bool = False

    def expire(self) -> None:
        """Socket timeouts do not stop a server that sends a byte now and then; this does."""
        self.expired = True
        if self.socket:
            with suppress(OSError):
                socket.socket.shutdown(self.socket, socket.SHUT_RDWR)


class _Connection(HTTPConnection):
    def _new_conn(self) -> socket.socket:
        """Resolve once, and connect to the very address that was checked."""
        exchange: _Exchange = _current.exchange
        fault = OSError()
        for address in _resolve(self.host, exchange.guard):
            try:
                exchange.socket = socket.create_connection((address, self.port), self.timeout)
            except OSError as error:
                fault = error
            else:
                exchange.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                return exchange.socket
        raise fault

    def getresponse(self) -> Any:
        _current.exchange.socket = self.sock
        return super().getresponse()


class _SecureConnection(_Connection, HTTPSConnection):
    pass


class _Pool(urllib3.HTTPConnectionPool):
    ConnectionCls = _Connection


class _SecurePool(urllib3.HTTPSConnectionPool):
    ConnectionCls = _SecureConnection


class _Adapter(HTTPAdapter):
    def init_poolmanager(self, *arguments: Any, **options: Any) -> None:
        super().init_poolmanager(*arguments, **options)
        self.poolmanager.pool_classes_by_scheme = {"http": _Pool, "https": _SecurePool}

    def proxy_manager_for(self, proxy: str, **options: Any) -> Any:
        manager = super().proxy_manager_for(proxy, **options)
        manager.pool_classes_by_scheme = {"http": _Pool, "https": _SecurePool}
        return manager


def _resolve(host: str, guard: AddressGuard | None) -> list[str]:
    addresses = list(
        dict.fromkeys(str(entry[4][0]) for entry in socket.getaddrinfo(host, None, type=socket.SOCK_STREAM))
    )
    for address in addresses:
        if guard:
            guard.check(address)
    return addresses


class Transport:
    """Keeps connections open. Follows no redirect and keeps no cookie. Without a guard, any address is fetched."""

    def __init__(self, guard: AddressGuard | None, user_agent: str) -> None:
        self._guard = guard
        self._user_agent = user_agent
        self._adapter = _Adapter(pool_connections=128, pool_maxsize=2)
        self._certificates: str | bool = next(filter(None, map(os.environ.get, CERTIFICATE_VARIABLES)), True)
        self._unresolved: set[str] = set()  # names that only the proxy can look up
        self._proxied = bool(urllib.request.getproxies().keys() - {"no"})

    def send(
        self,
        url: str,
        headers: Mapping[str, str],
        seconds: float,
        most_bytes: int,
        cut: bool = False,
        body: bytes | None = None,
    ) -> Reply:
        """GET, or POST if there is a body. A reply over `most_bytes` is an error, or with `cut` is cut there."""
        exchange = _current.exchange = _Exchange(self._guard)
        alarm = threading.Timer(seconds, exchange.expire)
        alarm.daemon = True
        alarm.start()
        proxy = None
        try:
            sent = {"User-Agent": self._user_agent, "Accept-Encoding": "gzip, deflate", **headers}
            request = requests.Request("GET" if body is None else "POST", url, sent, data=body).prepare()
            proxies = requests.utils.get_environ_proxies(url) if self._proxied else {}
            if proxy := requests.utils.select_proxy(url, proxies):
                exchange.guard = None
                self._check_name(site_of(request.url or url))
            timeout = min(seconds, 10)
            with self._adapter.send(request, True, timeout, self._certificates, proxies=proxies) as response:
                reply = Reply(response.status_code, response.headers, _body(response, most_bytes, cut))
            if exchange.expired:
                raise TimeoutError
            if reply.status == 407:
                raise FetchError(_PROXY_PASSWORD)
            return reply
        except requests.exceptions.SSLError:
            remedy = " (if the proxy signs its own, name its authority in REQUESTS_CA_BUNDLE)" if proxy else ""
            raise FetchError(f"bad certificate{remedy}") from None
        except requests.exceptions.ProxyError as error:
            raise _proxy_fault(error) from None
        except (requests.exceptions.InvalidProxyURL, requests.exceptions.InvalidSchema):
            raise FetchError("the proxy's address is not usable; set https_proxy to http://host:port") from None
        except (ValueError, UnicodeError):
            raise FetchError("not a valid address") from None
        except (OSError, urllib3.exceptions.HTTPError) as error:
            if exchange.expired or "timed out" in str(error):
                raise FetchError("timed out") from None
            cut_off = isinstance(error, requests.exceptions.ChunkedEncodingError)
            raise TryLater("cut off" if cut_off else "no connection") from None
        finally:
            alarm.cancel()

    def _check_name(self, host: str) -> None:
        """The proxy connects, so only the name can be judged. Where there is no outside DNS, that goes by its form."""
        if not self._guard:
            return
        if address := literal_address(host):
            self._guard.check(address)
        elif host not in self._unresolved:
            try:
                _resolve(host, self._guard)
            except socket.gaierror:
                if is_internal_name(host):
                    raise FetchError(PRIVATE) from None
                self._unresolved.add(host)

    def close(self) -> None:
        self._adapter.close()


def _proxy_fault(error: Exception) -> FetchError:
    refusal = re.search(r"Tunnel connection failed: (\d+)", str(error))
    if not refusal:
        return TryLater("the proxy does not answer")
    if refusal[1] == "407":
        return FetchError(_PROXY_PASSWORD)
    return (TryLater if refusal[1] >= "500" else FetchError)(f"the proxy answers HTTP {refusal[1]}")


def _body(response: requests.Response, most_bytes: int, cut: bool) -> bytes:
    if (
        not cut
        and response.status_code == 200
        and response.headers.get("Content-Type", "").lower().startswith(_UNREADABLE)
    ):
        raise FetchError("neither a page nor a PDF")
    declared = response.headers.get("Content-Length", "")
    if not cut and declared.isdecimal() and int(declared) > most_bytes:
        raise FetchError("too large")
    body = bytearray()
    for part in response.iter_content(1 << 16):
        body += part
        if len(body) > most_bytes:
            if cut:
                break
            raise FetchError("too large")
    return bytes(body)
