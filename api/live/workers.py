"""The processes that recognize live lectures. A server has room for a fixed number, loaded ahead of time if it can."""

import asyncio
import json
import os
import struct
import time
from contextlib import suppress
from dataclasses import asdict
from typing import Any, Self

from adaptation.support.isolation import python_command
from api.service.engines import no_engine
from api.service.errors import Full, Invalid
from api.service.live import Setup

_STANDBY = 15 * 60  # seconds that a process waits for its lecture after it was last expected


class Worker:
    """Speaks the protocol of `recognizer.live.process`."""

    def __init__(self, setup: Setup, process: asyncio.subprocess.Process) -> None:
        self.setup, self._process = setup, process
        self.expected_at = time.monotonic()

    @classmethod
    async def start(cls, setup: Setup) -> Self:
        process = await asyncio.create_subprocess_exec(
            *python_command("recognizer.live.process", "main"),
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            limit=1 << 22,
            env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,
        )
        worker = cls(setup, process)
        worker.send(b"O", json.dumps(asdict(setup)).encode())
        return worker

    @property
    def alive(self) -> bool:
        return self._process.returncode is None

    def send(self, kind: bytes, body: bytes = b"", channel: int = 0) -> None:
        assert self._process.stdin
        if not self._process.stdin.is_closing():
            self._process.stdin.write(kind + struct.pack("<II", channel, len(body)) + body)

    async def drain(self) -> None:
        """Wait while it is too far behind. Its death shows in `receive`."""
        assert self._process.stdin
        with suppress(ConnectionError):
            await self._process.stdin.drain()

    async def receive(self) -> dict[str, Any] | None:
        assert self._process.stdout
        line = await self._process.stdout.readline()
        return json.loads(line) if line.endswith(b"\n") else None

    def stop(self) -> None:
        with suppress(ProcessLookupError):
            self._process.kill()


class Workers:
    """Callers take turns; the hub's lock sees to that."""

    def __init__(self, room: int) -> None:
        self._room = room
        self._busy: set[Worker] = set()
        self._waiting: dict[str, Worker] = {}  # by lecture

    def counts(self) -> dict[str, int]:
        return {"captioning": len(self._busy), "loaded": len(self._waiting)}

    def require_room(self) -> None:
        if len(self._busy) >= self._room:
            raise Full(
                f"This server is captioning all the lectures that it can ({self._room}). Try again when one has ended, "
                "or record the lecture and upload it afterwards."
            )

    async def expect(self, lecture_id: str, setup: Setup, urgent: bool = False) -> None:
        """Load a lecture's model if there is room. An urgent one takes the place of the one expected longest ago."""
        for other, worker in list(self._waiting.items()):
            outdated = other == lecture_id and worker.setup != setup
            if outdated or not worker.alive:
                self._waiting.pop(other).stop()
        if not setup.engine:
            return
        if lecture_id not in self._waiting:
            if urgent and self._waiting and len(self._busy) + len(self._waiting) >= self._room:
                self._waiting.pop(min(self._waiting, key=lambda other: self._waiting[other].expected_at)).stop()
            if len(self._busy) + len(self._waiting) >= self._room:
                return
            self._waiting[lecture_id] = await Worker.start(setup)
        self._waiting[lecture_id].expected_at = time.monotonic() + _STANDBY * urgent

    async def take(self, lecture_id: str, setup: Setup) -> Worker:
        if not setup.engine:
            raise Invalid(no_engine(setup.language))
        self.require_room()
        await self.expect(lecture_id, setup, urgent=True)
        self._busy.add(worker := self._waiting.pop(lecture_id))
        return worker

    def release(self, worker: Worker) -> None:
        worker.stop()
        self._busy.discard(worker)

    def dismiss(self, idle_seconds: float = _STANDBY) -> None:
        for lecture_id, worker in list(self._waiting.items()):
            if time.monotonic() - worker.expected_at >= idle_seconds:
                self._waiting.pop(lecture_id).stop()
