"""A real service for benchmarks and tests, and the ordeal of being killed again and again."""

import json
import random
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import httpx

from adaptation.support.files import checksum
from benchmarks.bench import ROOT, Figures
from benchmarks.processes import Daemon, eventually, free_port, running

_PRELECT = sys.executable, "-m", "api.cli"


@dataclass
class Deployment:
    url: str
    data: Path
    log: Path
    api: httpx.Client  # with an operator's key
    key: str
    daemons: dict[str, Daemon] = field(default_factory=dict)  # the server, and any worker and broker

    def submit(self, slides: Path, **details: object) -> str:
        lecture = self.api.post("/lectures", json={"title": slides.name, **details}).raise_for_status().json()
        self.api.post(
            f"/lectures/{lecture['id']}/slides", files={"file": (slides.name, slides.read_bytes())}
        ).raise_for_status()
        return str(lecture["id"])

    def get(self, path: str) -> Any:
        return self.api.get(path).raise_for_status().json()

    def settled(self, lecture_id: str, seconds: float = 300) -> Figures:
        """The lecture, once no model is being made for it."""
        eventually(lambda: not self.get(f"/lectures/{lecture_id}")["progress"], seconds)
        return dict(self.get(f"/lectures/{lecture_id}"))


@contextmanager
def deployed(folder: Path, *options: object, database_url: str = "") -> Iterator[Deployment]:
    """`prelect serve`; with a database's address, also Redis and `prelect worker`."""
    port, broker_port = free_port(), free_port()
    storage = ["--data", str(folder / "data"), *["--database-url", database_url] * bool(database_url)]
    shared = [*storage, *options, *["--broker-url", f"redis://127.0.0.1:{broker_port}/0"] * bool(database_url)]
    commands: dict[str, tuple[Sequence[object], int | None]] = {
        "server": ([*_PRELECT, "serve", "--port", port, *shared], port)
    }
    if database_url:
        commands["broker"] = ["redis-server", "--port", broker_port, "--bind", "127.0.0.1", "--save", ""], broker_port
        commands["worker"] = [*_PRELECT, "worker", *shared], None
    with ExitStack() as stack:
        log = stack.enter_context((folder / "log").open("a"))
        daemons = {
            name: stack.enter_context(running(*command, stdout=log, stderr=log)) for name, command in commands.items()
        }
        key = subprocess.check_output(
            [*_PRELECT, "key", "create", "--role", "operator", "--name", "operator", *storage], text=True
        ).strip()
        url = f"http://127.0.0.1:{port}"
        api = stack.enter_context(
            httpx.Client(base_url=f"{url}/api/v1", headers={"Authorization": f"Bearer {key}"}, timeout=60)
        )
        yield Deployment(url, folder / "data", folder / "log", api, key, daemons)


def ordeal(service: Deployment, kills: int, uploads: int, longest_pause: float) -> Figures:
    """Kill the server or the worker at random moments, and any broker once, while uploads come in."""
    chance, lectures, interrupted = random.Random(0), [], 0
    victims = [daemon for name, daemon in service.daemons.items() if name != "broker"]
    for turn in range(kills):
        if turn * uploads // kills != (turn - 1) * uploads // kills:
            lectures.append(service.submit(ROOT / "examples/slides.md"))
        time.sleep(chance.uniform(0, longest_pause))
        interrupted += service.get("/lectures?state=adapting")["total"] > 0
        restarted = [chance.choice(victims)] + [service.daemons.get("broker")] * (turn == kills // 2)
        for daemon in filter(None, restarted):
            daemon.kill()
            daemon.start()
    states = [service.settled(lecture)["state"] for lecture in lectures]
    manifests = list(service.data.glob("lectures/*/*/model/manifest.json"))
    return {
        "kills": kills,
        "kills_during_a_job": interrupted,
        "uploads": len(lectures),
        "ready": states.count("ready"),
        "versions": sum(service.get(f"/lectures/{lecture}/versions")["total"] for lecture in lectures),
        "whole_models": sum(
            all(
                checksum(path.with_name(name)) == digest
                for name, digest in json.loads(path.read_text())["checksums"].items()
            )
            for path in manifests
        ),
        "model_folders": len(list(service.data.glob("lectures/*/*/*model*"))),
    }
