"""Apertium's rule-based pairs. Each stays running, since starting one takes a hundred times as long as a sentence."""

import os
import re
import shutil
import signal
import subprocess
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from adaptation.errors import PrelectError
from recognizer.translation.base import Pair, Task, TranslatorDown, three_letters

_PATIENCE = 20  # seconds for one sentence
_RESERVED = re.compile(r"[\\\[\]^$@/<>{}]")  # in Apertium's stream format
_UNREAD = re.compile(r"\S*[~*#]\S*")  # its own marks, which it would drop or act on
_HYPHEN = re.compile(r"(?<=[^\W\d_]{3})-(?=[^\W\d_]{3})")  # after one, some rules lose their spaces
_END = b"[\n]\0"
_LONGEST = 2000  # characters; with more, writing could block before the answer is read


class ApertiumTranslator:
    def __init__(self, argument: str) -> None:
        program = shutil.which("apertium-wblank-mode")
        if argument:
            raise PrelectError("the translator apertium takes no argument; write just `apertium`")
        if not program:
            raise PrelectError("Apertium is not installed; install it with a pair, such as Debian's apertium-eng-spa")
        data = os.environ.get("APERTIUM_DATADIR") or Path(program).resolve().parent.parent / "share/apertium"
        self._program, self._modes = program, Path(data, "modes")
        self._pipelines: dict[Pair, subprocess.Popen[bytes]] = {}
        self._lock = threading.Lock()

    def _mode(self, pair: Pair) -> Path | None:
        names = f"{three_letters(pair.source)}-{three_letters(pair.target)}", f"{pair.source}-{pair.target}"
        return next((path for name in names if (path := self._modes / f"{name}.mode").is_file()), None)

    def knows(self, pair: Pair) -> bool:
        return self._mode(pair) is not None

    def translate(self, tasks: Sequence[Task], pair: Pair) -> list[str]:
        return [self._sentence(task.text, pair) if len(task.text) <= _LONGEST else "" for task in tasks]

    def _sentence(self, text: str, pair: Pair) -> str:
        plain = " ".join(text.replace("\0", " ").replace("\uffff", " ").replace("’", "'").split())
        plain = _HYPHEN.sub(" ", plain)
        stream = _UNREAD.sub(r"[\g<0>]", _RESERVED.sub(r"\\\g<0>", plain)).encode(errors="replace") + _END
        with self._lock:
            answer = self._exchange(stream, pair) or self._exchange(stream, pair)  # it may have been killed while idle
        if not answer:
            raise TranslatorDown("Apertium stopped without an answer; check that `apertium` runs with this pair")
        unescaped = re.sub(r"\\(.)|[\[\]]", lambda match: match[1] or "", answer[:-1].decode(errors="replace"))
        first, *rest = unescaped.split() or [""]
        shouted = first.isupper() and first not in plain and not plain.partition(" ")[0].isupper()  # as in "EL agua"
        return " ".join([first.capitalize() if shouted and plain[:1].isupper() and len(first) < 3 else first, *rest])

    def _exchange(self, stream: bytes, pair: Pair) -> bytes | None:
        pipeline = self._pipelines[pair] = self._pipelines.get(pair) or self._start(pair)
        assert pipeline.stdin and pipeline.stdout
        timer = threading.Timer(_PATIENCE, _kill, [pipeline])
        timer.start()
        try:
            with suppress(OSError):
                pipeline.stdin.write(stream)
                answer = b""
                while part := pipeline.stdout.read(1 << 16):
                    answer += part
                    if b"\0" in part:
                        break
                if answer.endswith(_END):
                    return answer
        finally:
            timer.cancel()
        _stop(self._pipelines.pop(pair))
        return None

    def _start(self, pair: Pair) -> "subprocess.Popen[bytes]":
        """As the `apertium` script does. `-z` answers at each null byte, and `-n` leaves unknown words unmarked."""
        script = subprocess.run([self._program, "-z", str(self._mode(pair))], capture_output=True, check=False).stdout
        return subprocess.Popen(
            ["bash", "-c", script, "apertium", "-n"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            env=os.environ | {"LC_ALL": "C.UTF-8"},
            start_new_session=True,
        )

    def close(self) -> None:
        with self._lock:
            while self._pipelines:
                _stop(self._pipelines.popitem()[1])


def _kill(pipeline: "subprocess.Popen[bytes]") -> None:
    with suppress(ProcessLookupError):
        os.killpg(pipeline.pid, signal.SIGKILL)


def _stop(pipeline: "subprocess.Popen[bytes]") -> None:
    with pipeline:
        _kill(pipeline)
