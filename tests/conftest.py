import os
import runpy
import secrets
from dataclasses import dataclass

import psycopg
import pytest
from hypothesis import HealthCheck, settings

from adaptation import Settings, adapt, build_library
from api.cli import main
from benchmarks.processes import postgres, postgres_programs
from tests.paths import EXAMPLES, ROOT, SHARED
from tests.standin import StandIn

runpy.run_path(str(ROOT / "tests/loopback/sitecustomize.py"))
for name in [name for name in os.environ if name.startswith("PRELECT_") or name.lower().endswith("_proxy")]:
    del os.environ[name]
os.environ["PYTHONPATH"] = str(ROOT / "tests/loopback")
os.environ["PRELECT_CACHE"] = str(ROOT / ".cache/tests")  # kept between runs: converting models takes a while
os.environ["PRELECT_CONFIG"] = str(ROOT / ".cache/tests/no-preferences")
os.environ["PRELECT_CACHE_DAYS"] = "0"
os.environ["OPENBLAS_NUM_THREADS"] = "1"

settings.register_profile(
    "quick", max_examples=60, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


def pytest_collection_modifyitems(items):
    """The longest files go early, so that no worker is left to finish one alone. Those that mostly wait are first."""
    early = ["test_real_servers", "test_mediawiki", "test_voices", "test_jobs", "test_journeys", "test_live"]
    items.sort(key=lambda item: early.index(item.path.stem) if item.path.stem in early else len(early))


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "data").exists():
        pytest.skip("needs the evaluation data in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example") / "library"
    build_library(folder, [EXAMPLES / "library"])
    return folder


@pytest.fixture(scope="session")
def example_model(library):
    chosen = Settings(sources=(f"library:{library}",), vocabulary_size=8000, max_ngrams=400_000)
    return adapt([EXAMPLES / "slides.md"], library.with_name("model"), chosen)


@pytest.fixture
def sites():
    """Starts stand-in servers, each on a loopback address of its own. Breaking a service's rules fails the test."""
    started = []

    def start(routes=None):
        started.append(StandIn(f"127.0.0.{len(started) + 1}", routes or {}))
        return started[-1]

    yield start
    for server in started:
        server.close()
    assert not any(server.enforcer.counts[fault] for server in started for fault in ("forbidden", "throttled"))


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    def refused(self, *phrases):
        """A user's mistake: status 2 and one line that has these phrases."""
        assert (self.status, self.err.count("\n")) == (2, 1), self
        assert all(phrase in self.err for phrase in phrases), self.err
        return True


@pytest.fixture
def prelect(capfd):
    def run(*arguments):
        capfd.readouterr()
        return Outcome(main(list(map(str, arguments))), *capfd.readouterr())

    return run


@pytest.fixture(scope="session")
def postgres_server():
    if not postgres_programs():
        pytest.skip("needs PostgreSQL, which .ci/run installs")
    with postgres() as url:
        yield url


@pytest.fixture
def new_postgres(postgres_server):
    name = f"test_{secrets.token_hex(6)}"
    with psycopg.connect(f"{postgres_server}/postgres", autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
    return f"{postgres_server}/{name}"


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    """An empty database of each kind."""
    return (
        request.getfixturevalue("new_postgres")
        if request.param == "postgresql"
        else f"sqlite:///{tmp_path}/test.sqlite"
    )
