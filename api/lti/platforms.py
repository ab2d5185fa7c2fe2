"""The course platforms that an operator has registered."""

import ipaddress
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from joserfc.jwk import RSAKey
from sqlalchemy import select
from sqlalchemy.orm import Session

from adaptation.errors import PrelectError
from storage.tables import Platform


def origin_of(url: str) -> str | None:
    """Of an https address, or an http one on this machine. It is fit to stand in a header."""
    with suppress(ValueError):
        parts = urlsplit(url)
        secure = parts.scheme == "https" or (parts.scheme == "http" and _is_local(parts.hostname or ""))
        if secure and re.fullmatch(r"[a-z0-9.-]+(?::\d+)?", host := parts.netloc.lower()):
            return f"{parts.scheme}://{host}"
    return None


def _is_local(host: str) -> bool:
    return host == "localhost" or ipaddress.ip_address(host).is_loopback


def register(
    session: Session,
    issuer: str,
    client_id: str,
    auth_url: str,
    keys_url: str,
    deployments: Sequence[str],
    origins: Sequence[str],
) -> Platform:
    """A platform that is registered already keeps its key and its courses' lectures."""
    for url in (issuer, auth_url, keys_url, *origins):
        if not origin_of(url):
            raise PrelectError(f"{url} is no https address; copy it from the platform's page for this tool")
    known = select(Platform).where(Platform.issuer == issuer, Platform.client_id == client_id)
    platform = session.scalar(known) or Platform(issuer=issuer, client_id=client_id)
    platform.private_key = platform.private_key or RSAKey.generate_key(2048).as_pem(private=True).decode()
    platform.auth_url, platform.keys_url, platform.deployments = auth_url, keys_url, list(deployments)
    platform.origins = list(dict.fromkeys(map(origin_of, (issuer, auth_url, *origins))))
    session.add(platform)
    session.flush()
    return platform


def origins(session: Session) -> list[str]:
    return sorted({origin for own in session.scalars(select(Platform.origins)) for origin in own})


def key_of(platform: Platform) -> RSAKey:
    return RSAKey.import_key(platform.private_key, {"kid": platform.id, "use": "sig", "alg": "RS256"})


def public_keys(session: Session) -> dict[str, Any]:
    return {"keys": [key_of(platform).as_dict(private=False) for platform in session.scalars(select(Platform))]}
