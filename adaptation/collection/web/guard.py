"""Which addresses may be fetched. Search results are strangers' text, and must not reach into the local network."""

import ipaddress
import socket
from collections.abc import Iterable
from contextlib import suppress
from urllib.parse import urlsplit

from adaptation.collection.web.errors import FetchError
from adaptation.errors import PrelectError

PRIVATE = "private address (see --allow-network)"
_NAT64 = ipaddress.ip_network("64:ff9b::/96")


class AddressGuard:
    """Admits public addresses, and those in the allowed networks."""

    def __init__(self, allowed: Iterable[str] = ()) -> None:
        try:
            self.allowed = [ipaddress.ip_network(network.strip(), strict=False) for network in allowed]
        except ValueError as error:
            raise PrelectError(f"--allow-network: {error}; write a network such as 10.1.0.0/16") from None

    def admits(self, text: str) -> bool:
        address = ipaddress.ip_address(text.split("%")[0])
        if isinstance(address, ipaddress.IPv6Address):  # judge an IPv4 address inside by itself
            translated = ipaddress.IPv4Address(int(address) & 0xFFFFFFFF) if address in _NAT64 else None
            address = address.ipv4_mapped or address.sixtofour or translated or address
        if any(address in network for network in self.allowed):
            return True
        special = address.is_multicast or address.is_reserved or getattr(address, "is_site_local", False)
        return address.is_global and not special

    def check(self, address: str) -> None:
        if not self.admits(address):
            raise FetchError(PRIVATE)


def is_internal_name(host: str) -> bool:
    """Whether a name cannot be a public one: it has no dot, or ends as is reserved for private networks."""
    return "." not in host or host.endswith((".local", ".internal", ".home.arpa", ".lan", ".corp", ".intranet"))


def literal_address(host: str) -> str | None:
    """The address that a host stands for without asking DNS, in any of the ways that one can be written."""
    if host == "localhost" or host.endswith(".localhost"):
        return "127.0.0.1"
    with suppress(ValueError):
        return str(ipaddress.ip_address(host))
    with suppress(OSError, ValueError):
        return socket.inet_ntoa(socket.inet_aton(host))
    return None


def site_of(url: str) -> str:
    """The host that politeness is owed to. Refuses everything but http and https."""
    try:
        parts = urlsplit(url)
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and "\\" not in parts.netloc:
            return parts.hostname.rstrip(".")
    except ValueError:
        pass
    raise FetchError("not an http or https address")
