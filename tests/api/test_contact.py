"""The contact address: asked for once in a terminal, and otherwise its lack is told before the crawl."""

import os
import pty
import subprocess
import sys

import pytest

from tests.adaptation.collection import services


@pytest.fixture
def wikipedia(sites, tmp_path, monkeypatch, small_background):
    """The stand-in, and the arguments that adapt from it."""
    monkeypatch.setenv("PRELECT_CONFIG", str(tmp_path / "config"))
    site, slides = services.start(sites, "wikipedia"), tmp_path / "slides.md"
    slides.write_text("Osmosis is what we have for today")
    options = f"--source=wikipedia:{site.url}", f"--background={small_background}", "--vocabulary-size=2000"
    return site, ["adapt", str(slides), f"--out={tmp_path / 'model'}", *options]


def in_a_terminal(arguments, typed):
    ours, theirs = pty.openpty()
    os.write(ours, typed.encode())
    command = [sys.executable, "-m", "api.cli", *arguments, "-q"]
    subprocess.run(command, stdin=theirs, stderr=theirs, stdout=subprocess.DEVNULL, check=True, timeout=200)
    os.write(theirs, b"end")
    shown = os.read(ours, 1 << 16).decode()
    os.close(ours)
    os.close(theirs)
    return shown


def test_it_is_asked_for_once_and_remembered(wikipedia, prelect):
    site, arguments = wikipedia
    shown = in_a_terminal(arguments, "nobody\nlectures@example.edu\n")
    assert "10 requests a minute" in shown and "That is no address" in shown
    outcome = prelect(*arguments)
    assert "contact" not in outcome.err and "Sources:    wikipedia at 127.0.0.1: 60 kept" in outcome.out
    assert all("(lectures@example.edu)" in request.headers["User-Agent"] for request in site.requests)


def test_without_a_terminal_the_cost_is_told_before_the_crawl(wikipedia, prelect):
    outcome = prelect(*wikipedia[1])
    assert outcome.status == 0 and outcome.err.index("--contact") < outcome.err.index("searching")


def test_the_dashboard_and_the_lecturer_s_page_say_it(start, sites):
    source = f"wikipedia:{services.start(sites, 'wikipedia').url}"
    service = start({"sources": [source], "max_time": 5})
    path = service.create(b"Osmosis and the cell\n\nTurgor in the cell\n\nXylem in the stem")
    service.work()
    assert "No contact address is set" in service.browser("first").get("/").text
    assert "wikipedia at 127.0.0.1 allows only 10 requests" in service.browser().get(service.get(path)["link"]).text
    named = start({"sources": [source], "contact": "lectures@example.edu"})
    assert "contact address" not in named.browser("first").get("/").text
