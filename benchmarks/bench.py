"""The data, the independent tools and the timed commands that every benchmark uses."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.processes import free_port

Figures = dict[str, Any]
ROOT = Path(__file__).resolve().parent.parent
_TUNING = "indus-caa quantum-autoencoder bioprinting neural-networks parent-functions swc-introduction".split()


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    gigabytes: float  # the peak of the largest process


def timed(*command: object, variables: dict[str, str] | None = None) -> Cost:
    Path("/proc/self/clear_refs").write_text("5")  # or the child would start with this process's peak as its own
    start = time.monotonic()
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(list(map(str, command)), stdout=log, stderr=log, env=os.environ | (variables or {}))
        _, process.returncode, usage = os.wait4(process.pid, 0)
        if process.returncode:
            log.seek(0)
            raise SystemExit(f"{command} failed:\n{log.read().decode(errors='replace')}")
    return Cost(time.monotonic() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e9)


class Bench:
    def __init__(self, shared: Path, work: Path) -> None:
        self.shared, self.data, self.work = shared, shared / "data", work
        self.lectures = [path for path in sorted((self.data / "lectures").iterdir()) if "-fr-" not in path.name]
        self.long_talks = sorted((self.data / "talks").iterdir())
        self.talks = [*self.long_talks, *sorted((self.data / "short-talks").iterdir())]
        self.tuning_talks = [talk for talk in self.talks if talk.name in _TUNING]
        self.speech = [path for path in sorted((self.data / "speech").iterdir()) if "fleurs" not in path.name]

    @cached_property
    def synthetic(self) -> list[Path]:
        """A synthetic talk for each lecture, named as it is."""
        from benchmarks.synthetic import make_talk

        return [
            make_talk(lecture, number, self.work / "synthetic" / lecture.name)
            for number, lecture in enumerate(self.lectures)
        ]

    def model(self, talk: Path, documents: bool = True) -> Path:
        """A talk's or lecture's model, from the library or from its slides alone. It stays in the work folder."""
        model = self.work / ("models" if documents else "slide-models") / talk.name
        if not model.exists():
            lecture = next(folder for folder in [*self.talks, *self.lectures] if folder.name == talk.name)
            self.adapt(lecture, model, "--source", self.library if documents else "none")
        return model

    def prelect(self, *arguments: object, variables: dict[str, str] | None = None) -> Cost:
        return timed(sys.executable, "-m", "api.cli", *arguments, variables=variables)

    def adapt(self, lecture: Path, model: Path, *options: object) -> Cost:
        return self.prelect("adapt", *lecture.glob("slides.*"), "--out", model, "--cache-days", 0, *options)

    @cached_property
    def library(self) -> str:
        """`data/web` as a source. Adapting to the example once fills the caches, so that no timing pays for them."""
        folder = self.work / "library"
        if not folder.exists():
            self.prelect("library", "build", folder, self.data / "web")
        self.adapt(ROOT / "examples", self.work / f"warm-{os.getpid()}", "--source", f"library:{folder}")
        shutil.rmtree(self.work / f"warm-{os.getpid()}")
        return f"library:{folder}"

    @cached_property
    def tools(self) -> Path:
        """The Python of an environment that has the scorer's packages and none of Prelect's code."""
        home = self.work / "tools"
        if not (home / "complete").exists():
            timed(sys.executable, "-m", "venv", home)
            timed(home / "bin/pip", "install", "-r", self.shared / "bin/requirements.txt")
            (home / "complete").touch()
        return home / "bin/python"

    def score(self, what: str, first: Path, second: Path) -> Figures:
        command: list[Path | str] = [self.tools, self.shared / "bin/score", what, first, second]
        return dict(json.loads(subprocess.run(command, check=True, capture_output=True).stdout))

    @contextmanager
    def served_web(self, *options: object) -> Iterator[str]:
        """The address of `bin/serve-web` on loopback."""
        command = [
            self.tools,
            self.shared / "bin/serve-web",
            "--port",
            free_port(),
            "--index",
            self.work / "web",
            *options,
        ]
        with subprocess.Popen(
            list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        ) as server:
            try:
                assert server.stdout
                yield server.stdout.readline().split()[1]
            finally:
                server.kill()


def interval(parts: Sequence[float], wholes: Sequence[float]) -> list[float]:
    """The 95% interval of the ratio of their sums, by the bootstrap."""
    draws = np.random.default_rng(0).integers(len(parts), size=(2000, len(parts)))
    ratios = np.array(parts)[draws].sum(axis=1) / np.array(wholes)[draws].sum(axis=1)
    return list(np.percentile(ratios, [2.5, 97.5]).tolist())


def get_json(url: str) -> Figures:
    with urllib.request.urlopen(url) as reply:
        return dict(json.load(reply))
