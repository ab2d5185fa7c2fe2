"""Parsing untrusted files in processes of their own, so that one that hangs or swells stops nothing else.

Workers are reused. Requests and replies cross the pipe as a line of JSON, the request followed by the file's bytes.
"""

import atexit
import json
import math
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from adaptation.errors import Unreadable

_MOST_WORKERS = max(2, min(os.cpu_count() or 1, 8))
_slots = threading.Semaphore(_MOST_WORKERS)
_idle: "list[subprocess.Popen[bytes]]" = []


def isolated(task: Callable[..., Any], data: bytes, seconds: float, memory: int, **arguments: Any) -> Any:
    """`task(data, **arguments)` in a worker. The task is a module's function, and its result can be JSON."""
    request = {"task": [task.__module__, task.__name__], "size": len(data), "seconds": seconds, "memory": memory}
    with _slots:
        worker = _worker()
        assert worker.stdin and worker.stdout
        late = threading.Event()

        def expire() -> None:
            late.set()
            worker.kill()

        alarm = threading.Timer(seconds, expire)
        alarm.daemon = True
        alarm.start()
        reply = {}
        try:
            with suppress(OSError, ValueError):
                worker.stdin.writelines([json.dumps(request | {"arguments": arguments}).encode() + b"\n", data])
                worker.stdin.flush()
                reply = json.loads(worker.stdout.readline())
        finally:
            alarm.cancel()
            if reply.get("reusable") and not late.is_set():
                _idle.append(worker)
            else:
                _stop(worker)
    if "result" in reply:
        return reply["result"]
    if late.is_set():
        raise Unreadable(f"takes over {seconds:.0f} s to read", "export it again, or split it")
    raise Unreadable(*reply.get("fault", ("is damaged, or needs too much memory", "export it again, or split it")))


def python_command(module: str, function: str) -> list[str]:
    """Calls a function in a new process that imports from where this one does, and so runs this very copy."""
    path = [entry for entry in sys.path if entry] + [str(Path(__file__).parents[2])]
    return [sys.executable, "-c", f"import sys; sys.path[:] = {path!r}; from {module} import {function}; {function}()"]


def _worker() -> "subprocess.Popen[bytes]":
    with suppress(IndexError):
        while (worker := _idle.pop()).poll() is not None:
            _stop(worker)
        return worker
    variables = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    pipe, nowhere = subprocess.PIPE, subprocess.DEVNULL
    return subprocess.Popen(python_command(__name__, "serve"), stdin=pipe, stdout=pipe, stderr=nowhere, env=variables)


def _stop(worker: "subprocess.Popen[bytes]") -> None:
    worker.kill()
    with suppress(OSError, ValueError):
        worker.communicate()


@atexit.register
def _stop_idle() -> None:
    while _idle:
        _stop(_idle.pop())


if hasattr(os, "register_at_fork"):  # a forked child must not share its parent's pipes
    os.register_at_fork(after_in_child=_idle.clear)


def limit_memory(size: int) -> None:
    """In a worker, where the system can do it."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (size, resource.getrlimit(resource.RLIMIT_DATA)[1]))


def serve() -> None:
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # whatever a library prints stays out of the replies
    alarm = getattr(signal, "alarm", lambda seconds: 0)  # ends the worker even if its parent is gone
    for line in sys.stdin.buffer:
        request = json.loads(line)
        alarm(math.ceil(request["seconds"]) + 5)
        limit_memory(request["memory"])
        data = sys.stdin.buffer.read(request["size"])
        task = getattr(import_module(request["task"][0]), request["task"][1])
        reply: dict[str, Any]
        try:
            reply = {"result": task(data, **request["arguments"]), "reusable": len(data) < 20 << 20}
        except Unreadable as fault:
            reply = {"fault": fault.args, "reusable": len(data) < 20 << 20}
        except MemoryError:
            reply = {"fault": ("needs too much memory to read", "export it again, or split it")}
        except Exception as error:  # parsers raise errors of every kind on damaged files
            reply = {"fault": (f"is damaged ({type(error).__name__})", "export or download it again")}
        print(json.dumps(reply), file=replies, flush=True)
        del data, reply
        alarm(0)
