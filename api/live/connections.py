"""The sockets that feed a session, and the stream of sound that each has."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from api.service.errors import Refusal

# What a connection is to pass on: an update, the end (None), or why it cannot go on.
Outbox = asyncio.Queue[dict[str, Any] | Refusal | None]


@dataclass(eq=False)
class Channel:
    """One microphone. Its counts are samples on the session's clock."""

    number: int
    received: int
    heard: int  # by the recognizer
    settled: int
    speaker: int | None = None
    partial: str = ""
    flushing: bool = False  # whether the recognizer has yet to settle all that it has of it
    fed_at: float | None = None


@dataclass(eq=False)
class Connection:
    require_granted: Callable[[], None]  # raises a refusal once its user has lost access; it reads the database
    shared: bool  # whether other speakers may join beside it
    channel: Channel
    outbox: Outbox = field(default_factory=asyncio.Queue)
    leaving: bool = False  # whether it has said that no more sound comes
    _refusals: asyncio.Queue[Refusal] = field(default_factory=asyncio.Queue)

    def cut_off(self, refusal: Refusal) -> None:
        """At once, whatever is still in the outbox."""
        self._refusals.put_nowait(refusal)

    async def until_cut_off(self) -> None:
        raise await self._refusals.get()
