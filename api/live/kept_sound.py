"""The sound of a live lecture, on its way to disk."""

import logging

import numpy as np

from api.service import live
from api.service.core import Service
from api.service.errors import Refusal
from api.service.quota import require_room
from storage.files import item_of

log = logging.getLogger("prelect.live")
_ROOM_CHECK = 1 << 20  # bytes between two looks at the quota and the disk


class KeptSound:
    def __init__(self, service: Service, lecture_id: str, file: str) -> None:
        self._service, self._lecture_id, self._file = service, lecture_id, file
        self._unchecked = _ROOM_CHECK
        self.lost = False

    def write(self, position: int, audio: bytes, mix: bool) -> None:
        """At this sample. With `mix`, it is added to what other speakers have said there.

        If the disk or the quota is full, all of it is given up, and the captions stay as the transcript.
        """
        path = self._service.store.path(self._file)
        try:
            self._unchecked += len(audio)
            if self._unchecked >= _ROOM_CHECK:
                require_room(self._service, self._lecture_id, len(audio))
                self._unchecked = 0
            path.touch()
            with path.open("r+b") as file:
                file.seek(live.WAV_HEADER + 2 * position)
                audio = _mixed(audio, file.read(len(audio))) if mix else audio
                file.seek(live.WAV_HEADER + 2 * position)
                file.write(audio)
        except (OSError, Refusal) as error:
            log.warning("cannot keep a live lecture's sound", extra={"lecture": self._lecture_id, "reason": str(error)})
            self.lost = True
            self._service.store.remove(item_of(self._file))


def _mixed(audio: bytes, earlier: bytes) -> bytes:
    total = np.frombuffer(audio, "<i2").astype(np.int32) + np.frombuffer(earlier.ljust(len(audio), b"\0"), "<i2")
    return bytes(np.clip(total, -32768, 32767).astype("<i2").tobytes())
