"""Who someone is, and which lectures they may touch."""

import hashlib
import hmac
import re
import secrets
import time
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import ColumnElement, or_, select, true, update
from sqlalchemy.orm import Session

from api.service.core import Service
from api.service.errors import NotFound, NotSignedIn
from storage import lectures
from storage.tables import Credential, Lecture, new_id

LIFETIMES = {"key": None, "link": 86_400, "session": 14 * 86_400}
EXPIRED_LINK = "This link is not valid any more. Ask whoever sent it for a new one."
_ID = re.compile("[0-9a-f]{20}")


@dataclass(frozen=True)
class User:
    role: str  # operator, scheduler or lecturer
    name: str
    lecture_id: str = ""  # the one lecture of someone who came by its link
    credential: str = ""  # the id of the key or session
    link_generation: int = 0  # of the link that they came by

    @property
    def owner(self) -> str:
        return f"{self.role}:{self.name}"

    @property
    def sees(self) -> ColumnElement[bool]:
        """Nothing, once their key, session or link is revoked."""
        if self.lecture_id:
            return (Lecture.id == self.lecture_id) & (Lecture.link_generation == self.link_generation)
        own = {
            "operator": true(),
            "scheduler": Lecture.owner == self.owner,
            "lecturer": Lecture.lecturer == self.name.lower(),
        }[self.role]
        return own & _valid(self.credential) if self.credential else own


def require_granted(service: Service, user: User, lecture_id: str | None = None) -> None:
    """For a connection that is already open: refuse it if its user has since lost their access."""
    with service.database.read() as session:
        if user.credential and not session.scalar(select(_valid(user.credential))):
            raise NotSignedIn("The key or session has been revoked or has expired. Sign in again, or use a new key.")
        if user.lecture_id and not session.scalar(select(Lecture.id).where(user.sees)):
            raise NotFound(EXPIRED_LINK)
        if lecture_id:
            find_lecture(session, user, lecture_id)


def _valid(credential_id: str) -> ColumnElement[bool]:
    return select(Credential.id).where(Credential.id == credential_id, _live()).exists()


def find_lecture(session: Session, user: User, lecture_id: str, lock: bool = False) -> Lecture:
    """Someone else's lecture is as absent as one that never was."""
    lecture = None
    if _ID.fullmatch(lecture_id):
        lecture = session.scalar(select(Lecture).where(Lecture.id == lecture_id, user.sees))
    if lecture and lock:
        lecture = lectures.lock(session, lecture_id)
    if lecture is None:
        raise NotFound("There is no such lecture. It may have been deleted.")
    return lecture


def _digest(secret: str) -> str:
    """Secrets are 256 random bits, so a fast hash is as good as a slow one."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def issue(
    session: Session, kind: str, role: str, name: str | None, parent: str | None = None
) -> tuple[str, Credential]:
    """A new secret, which cannot be had again, and its record."""
    secret, key, lifetime = f"prelect_{secrets.token_urlsafe(32)}", new_id(), LIFETIMES[kind]
    credential = Credential(
        id=key, kind=kind, role=role, name=name or f"{role}-{key[:6]}", digest=_digest(secret), parent_id=parent
    )
    credential.expires_at = time.time() + lifetime if lifetime else None
    session.add(credential)
    return secret, credential


def _live() -> ColumnElement[bool]:
    return ~Credential.revoked & or_(Credential.expires_at.is_(None), Credential.expires_at > time.time())


def identify(session: Session, kind: str, secret: str) -> User | None:
    found = session.scalar(
        select(Credential).where(Credential.digest == _digest(secret), Credential.kind == kind, _live())
    )
    return User(found.role, found.name, credential=found.id) if found else None


def sign_in(session: Session, kind: str, secret: str) -> str | None:
    """A browser session for an operator's key or one-time link."""
    user = identify(session, kind, secret)
    if not user or user.role != "operator" or (kind == "link" and not revoke(session, user.credential)):
        return None
    return issue(session, "session", user.role, user.name, user.credential)[0]


def revoke(session: Session, credential_id: str) -> bool:
    """Revoke a credential, and the sessions that were opened with it. False if there is none to revoke."""
    chosen = update(Credential).where(Credential.id == credential_id, ~Credential.revoked).values(revoked=True)
    if not session.scalar(chosen.returning(Credential.id)):
        return False
    session.execute(update(Credential).where(Credential.parent_id == credential_id).values(revoked=True))
    return True


def live_credentials(session: Session) -> Sequence[Credential]:
    return session.scalars(select(Credential).where(_live()).order_by(Credential.created_at)).all()


def first_link(session: Session) -> str | None:
    """A new sign-in link, as long as no operator has another way in. An unused earlier one stops working."""
    held = [credential for credential in live_credentials(session) if credential.role == "operator"]
    if any(credential.kind != "link" for credential in held):
        return None
    for credential in held:
        credential.revoked = credential.name == "operator"
    return issue(session, "link", "operator", "operator")[0]


def link_token(service: Service, lecture: Lecture) -> str:
    return lecture.id + service.token("link", lecture.id, lecture.link_generation)


def identify_link(service: Service, session: Session, token: str) -> User | None:
    lecture = session.get(Lecture, token[:20]) if _ID.match(token) else None
    if lecture and hmac.compare_digest(link_token(service, lecture).encode(), token.encode(errors="replace")):
        return User("lecturer", "the lecturer", lecture.id, link_generation=lecture.link_generation)
    return None
