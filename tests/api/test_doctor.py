import importlib.util
from itertools import pairwise

import pytest

from benchmarks.processes import free_port
from tests.adaptation.collection import services


@pytest.fixture(autouse=True)
def own_preferences(tmp_path, monkeypatch):
    monkeypatch.setenv("PRELECT_CONFIG", str(tmp_path / "config"))


def test_it_covers_every_topic_and_stays_offline(prelect, sites, monkeypatch):
    site = services.start(sites, "wikipedia")
    monkeypatch.setenv("PRELECT_SOURCE", f"wikipedia:{site.url}")
    outcome = prelect("doctor")
    topics = {line.split()[1] for line in outcome.out.splitlines() if line.startswith(("ok", "note"))}
    assert topics == {"engine", "weights", "extra", "cache", "contact", "proxy", "disk"}
    assert outcome.status == 0 and site.requests == [] and "doctor --contact" in outcome.out
    assert "wikipedia at 127.0.0.1 answers" in prelect("doctor", "--online").out and len(site.requests) == 2


def test_it_remembers_a_contact(prelect):
    assert prelect("doctor", "--contact", "me").refused("no address")
    prelect("doctor", "--contact", "lectures@example.edu")
    assert "contact  lectures@example.edu" in prelect("doctor").out


def test_each_fault_has_its_remedy(prelect, monkeypatch, tmp_path):
    find_spec = importlib.util.find_spec
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None if name == "rapidocr" else find_spec(name))
    (tmp_path / "file").touch()
    monkeypatch.setenv("PRELECT_CACHE", str(tmp_path / "file/cache"))
    monkeypatch.setenv("https_proxy", "socks5://user:secret@127.0.0.1:1")
    source = f"--source=searxng:http://127.0.0.1:{free_port()}"
    outcome = prelect("doctor", "--engine", f"whisper:{tmp_path}", "--online", source)
    lines = outcome.out.splitlines()
    faults = {line.split()[1]: after for line, after in pairwise(lines) if line.startswith("fault")}
    assert faults.keys() == {"engine", "cache", "proxy", "source"} and all(
        "To mend it" in line for line in faults.values()
    )
    assert outcome.refused("4 of the checks") and "'.[ocr]'" in outcome.out and "secret" not in outcome.out
