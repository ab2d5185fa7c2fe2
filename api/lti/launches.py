"""A launch: OpenID Connect's third-party login, and checking the signed message that follows it."""

import hmac
import json
import secrets
import time
from collections.abc import Mapping
from contextlib import closing
from dataclasses import asdict, dataclass
from typing import Any
from urllib.parse import urlencode

from joserfc import jwt
from joserfc.errors import InvalidKeyIdError, JoseError
from joserfc.jwk import KeySet, OctKey
from sqlalchemy import select
from sqlalchemy.exc import IntegrityError

from adaptation.collection.web.client import Limits, Web
from adaptation.collection.web.errors import FetchError
from adaptation.collection.web.guard import AddressGuard
from adaptation.collection.web.sites import Deadline
from api.lti import platforms
from api.service.core import Service
from api.service.errors import Forbidden, Full
from api.service.schemas import one_line
from storage.tables import Nonce, Platform

CLAIM, DEEP_LINK_CLAIM = "https://purl.imsglobal.org/spec/lti/claim/", "https://purl.imsglobal.org/spec/lti-dl/claim/"
LOGIN_SECONDS = 600
_TICKET_SECONDS = 3600
_LEEWAY = 60  # seconds by which clocks may differ
_KEYS_SECONDS, _KEYS_PAUSE = 3600, 10  # for which a platform's keys serve, and the least time between two fetches
# Roles in the course itself. An instructor of the institution may be a learner in this course.
_MEMBERSHIP = "http://purl.imsglobal.org/vocab/lis/v2/membership#"
_TEACHING = frozenset(
    prefix + role for prefix in (_MEMBERSHIP, "") for role in ("Instructor", "ContentDeveloper", "Administrator")
)
_AGAIN = "Open the lecture from your course again."
_keys: dict[str, tuple[float, KeySet]] = {}  # by their address, each with the time when it was fetched


@dataclass(frozen=True)
class Launch:
    platform_id: str
    deployment: str
    course_id: str
    course_title: str
    email: str
    teaches: bool
    lecture_id: str  # that the link was made for, if any
    return_url: str  # where a deep link goes, if one is asked for
    data: str | None  # which goes back with it

    @property
    def context(self) -> str:
        return json.dumps([self.deployment, self.course_id])


def begin_login(service: Service, given: Mapping[str, str], launch_url: str) -> tuple[str, str]:
    """The platform's address to go to, and the state that the browser must come back with."""
    named = select(Platform).where(Platform.issuer == one_line(given.get("iss", "")))
    if client_id := one_line(given.get("client_id", "")):
        named = named.where(Platform.client_id == client_id)
    with service.database.read() as session:
        found = session.scalars(named).all()
    if len(found) != 1 or not given.get("login_hint"):
        raise Forbidden("This course platform is not registered. An operator can add it with `prelect lti add`.")
    state = f"{found[0].id}.{int(time.time())}.{secrets.token_hex(16)}"
    query = {
        "scope": "openid",
        "response_type": "id_token",
        "response_mode": "form_post",
        "prompt": "none",
        "client_id": found[0].client_id,
        "redirect_uri": launch_url,
        "state": state,
        "nonce": service.token("nonce", state),
    } | {name: given[name] for name in ("login_hint", "lti_message_hint") if name in given}
    return found[0].auth_url + ("&" if "?" in found[0].auth_url else "?") + urlencode(query), state


def accept_launch(service: Service, state: str, token: str) -> Launch:
    """The caller has made sure that the state is this browser's. Each message serves once."""
    platform_id, began, *_ = f"{one_line(state)}.".split(".")
    with service.database.read() as session:
        platform = session.get(Platform, platform_id)
    if not platform or not began.isdecimal() or len(began) > 12 or int(began) < time.time() - LOGIN_SECONDS:
        raise Forbidden(f"The launch has expired. {_AGAIN}")
    nonce = service.token("nonce", state)
    try:
        launch = _launch_of(platform, _claims(platform, token, nonce))
    except (JoseError, ValueError, TypeError, LookupError, AttributeError) as error:
        raise Forbidden(f"The platform's message is not valid ({str(error)[:200]}). {_AGAIN}") from None
    try:
        with service.database.write() as session:
            session.add(Nonce(value=nonce, expires_at=int(began) + LOGIN_SECONDS + _LEEWAY))
    except IntegrityError:
        raise Forbidden(f"This launch has been used. {_AGAIN}") from None
    return launch


def _claims(platform: Platform, token: str, nonce: str) -> dict[str, Any]:
    try:
        claims = jwt.decode(token, _keys_of(platform, _KEYS_SECONDS), algorithms=["RS256"]).claims
    except InvalidKeyIdError:  # the platform may have a new key
        claims = jwt.decode(token, _keys_of(platform, _KEYS_PAUSE), algorithms=["RS256"]).claims
    wanted: dict[str, Any] = {
        "iss": {"essential": True, "value": platform.issuer},
        "aud": {"essential": True, "value": platform.client_id},
        "azp": {"value": platform.client_id},
        "exp": {"essential": True},
        "iat": {"essential": True},
        f"{CLAIM}version": {"essential": True, "value": "1.3.0"},
        f"{CLAIM}deployment_id": {"essential": True, "values": platform.deployments},
        f"{CLAIM}message_type": {"essential": True, "values": ["LtiResourceLinkRequest", "LtiDeepLinkingRequest"]},
    }
    jwt.JWTClaimsRegistry(leeway=_LEEWAY, **wanted).validate(claims)
    if not hmac.compare_digest(str(claims.get("nonce")).encode(), nonce.encode()):
        raise ValueError("it answers another login")
    if isinstance(claims["aud"], list) and len(claims["aud"]) > 1 and "azp" not in claims:
        raise ValueError("it is meant for several tools")
    return claims


def _keys_of(platform: Platform, age: float) -> KeySet:
    fetched, keys = _keys.get(platform.keys_url, (0.0, None))
    if keys is None or fetched < time.monotonic() - age:
        try:
            with closing(Web(AddressGuard(()), Deadline(10), limits=Limits(10, 1 << 20))) as web:
                keys = web.service(platform.keys_url, {}, lambda reply: KeySet.import_key_set(json.loads(reply.body)))
        except FetchError as error:
            raise Full(f"The course platform's keys could not be fetched ({error}). Try again shortly.") from None
        _keys[platform.keys_url] = time.monotonic(), keys
    return keys


def _launch_of(platform: Platform, claims: dict[str, Any]) -> Launch:
    course, custom = claims.get(f"{CLAIM}context") or {}, claims.get(f"{CLAIM}custom") or {}
    if not course.get("id"):
        raise ValueError("it names no course")
    linking = (
        claims[f"{DEEP_LINK_CLAIM}deep_linking_settings"] if "DeepLinking" in claims[f"{CLAIM}message_type"] else {}
    )
    if linking and not platforms.origin_of(linking["deep_link_return_url"]):
        raise ValueError("its return address is not https")
    return Launch(
        platform.id,
        claims[f"{CLAIM}deployment_id"],
        str(course["id"])[:300],
        one_line(str(course.get("title") or course.get("label") or ""))[:300],
        one_line(str(claims.get("email") or "")).lower()[:300],
        not _TEACHING.isdisjoint(claims[f"{CLAIM}roles"]),
        one_line(str(custom.get("lecture", "")))[:20],
        linking.get("deep_link_return_url", ""),
        linking.get("data"),
    )


def ticket_for(service: Service, launch: Launch) -> str:
    """It stands for an instructor's launch in their next form, since a framed page may get no cookies."""
    claims = {"launch": asdict(launch), "exp": int(time.time()) + _TICKET_SECONDS}
    return jwt.encode({"alg": "HS256"}, claims, OctKey.import_key(service.derive("lti ticket")))


def launch_in(service: Service, ticket: str) -> Launch:
    try:
        claims = jwt.decode(ticket, OctKey.import_key(service.derive("lti ticket")), algorithms=["HS256"]).claims
        jwt.JWTClaimsRegistry(exp={"essential": True}).validate(claims)
    except (JoseError, ValueError):
        raise Forbidden(f"This page has expired. {_AGAIN}") from None
    return Launch(**claims["launch"])


def deep_link(platform: Platform, launch: Launch, title: str, lecture_id: str, launch_url: str) -> str:
    """The signed answer that puts a link to the lecture into the course."""
    now = int(time.time())
    item = {"type": "ltiResourceLink", "title": title, "url": launch_url, "custom": {"lecture": lecture_id}}
    claims = {
        "iss": platform.client_id,
        "aud": platform.issuer,
        "iat": now,
        "exp": now + LOGIN_SECONDS,
        "nonce": secrets.token_hex(16),
        f"{CLAIM}version": "1.3.0",
        f"{CLAIM}message_type": "LtiDeepLinkingResponse",
        f"{CLAIM}deployment_id": launch.deployment,
        f"{DEEP_LINK_CLAIM}content_items": [item],
    } | ({} if launch.data is None else {f"{DEEP_LINK_CLAIM}data": launch.data})
    return jwt.encode({"alg": "RS256", "kid": platform.id}, claims, platforms.key_of(platform))
