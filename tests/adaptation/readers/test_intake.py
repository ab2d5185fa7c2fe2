import json
import os
import struct
import unicodedata

import pytest
from hypothesis import given, settings, strategies

from adaptation import PrelectError
from adaptation.errors import Unreadable
from adaptation.readers import limits, read_document
from adaptation.support.isolation import isolated
from tests.adaptation.readers import tasks
from tests.builders import pdf, picture, saved, zipped
from tests.paths import SHARED

SLIDES = pdf([(50, 600, "Osmosis")])


def test_the_content_decides_the_kind(read):
    assert read(SLIDES, "misnamed.pptx").text == read(SLIDES, "misnamed.txt").text == "Osmosis"


def test_a_zip_of_course_material(read):
    members = {
        "b/notes.md": "# Notes",
        "a.pdf": SLIDES,
        "c.zip": zipped({"x.txt": "Inner"}),
        "bad.pdf": b"%PDF-1.4 oops",
    }
    document = read(zipped(members | {"__MACOSX/._a.pdf": b"\0\5", "photo.jpg": b"\xff\xd8"}))
    assert document.pages == ("Osmosis", "Notes", "Inner")
    assert len(document.warnings) == 1 and "bad.pdf was skipped" in document.warnings[0]


@pytest.mark.parametrize(
    ("content", "name", "cause"),
    [
        (b"", "deck.pdf", "is empty"),
        (SLIDES[:300], "deck.pdf", "damaged"),
        (b"<html>Please log in</html>", "deck.pdf", "not a PDF"),
        (zipped({"a.txt": "words"})[:-30], "deck.pptx", "damaged"),
        (saved(picture("x"), format="png"), "deck.png", "not a kind of file"),
        (zipped({"photo.jpg": b"x"}), "deck.zip", "holds no slides"),
        (b" \n 12 \n", "deck.txt", "no text"),
        (pdf([]), "deck.pdf", "no text"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "deck.ppt", "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files_are_refused(read, content, name, cause):
    with pytest.raises(PrelectError, match=f"{name} .*{cause}.*; "):
        read(content, name)


@settings(max_examples=30)
@given(strategies.integers(0, len(SLIDES) - 1), strategies.binary(min_size=1, max_size=40))
def test_any_damage_gives_a_document_or_a_refusal(read, place, noise):
    try:
        assert read(SLIDES[:place] + noise + SLIDES[place + len(noise) :], "deck.pdf").pages
    except PrelectError as refusal:
        assert "\n" not in str(refusal)


def test_limits(read, tmp_path):
    nested = zipped({"notes.txt": "Deep"})
    for _ in range(limits.NESTING):
        nested = zipped({"inner.zip": nested})
    swollen = bytearray(zipped({"notes.txt": "small"}))
    struct.pack_into("<I", swollen, swollen.index(b"PK\x01\x02") + 24, limits.EXPANDED_BYTES + 1)
    for content, limit in [(nested, "3 archives"), (swollen, "2,000 MB"), (pdf(*[[]] * 5001), "5,000 pages")]:
        with pytest.raises(PrelectError, match=f"over the limit of {limit}"):
            read(content)
    os.truncate(tmp_path / "deck", limits.FILE_BYTES + 1)
    with pytest.raises(PrelectError, match="over the limit of 500 MB"):
        read_document(tmp_path / "deck")


def test_a_thousand_slides_are_within_the_limits(read):
    assert len(read("\n\n---\n\n".join(f"# Slide {number}" for number in range(1000)), "deck.md").pages) == 1000


@pytest.mark.parametrize(
    ("task", "cause"), [(tasks.hang, "takes over"), (tasks.swell, "memory"), (tasks.crash, "damaged")]
)
def test_a_parser_that_runs_wild_stops_nothing_else(task, cause):
    with pytest.raises(Unreadable, match=cause):
        isolated(task, b"", 1 if task is tasks.hang else 60, 300 << 20)
    assert isolated(tasks.echo, b"next", 60, 300 << 20) == "next"


def comparable(text):
    return " ".join(unicodedata.normalize("NFKC", text).replace("\xad", "").lower().split())


EXPECTED = SHARED / "data/decks/EXPECTED.json"
DECKS = json.loads(EXPECTED.read_text())["files"] if EXPECTED.exists() else {"any": {}}


@pytest.mark.parametrize("name", DECKS)
def test_real_decks(shared, name):
    expected = DECKS[name]
    document = read_document(shared / "data/decks" / name, [expected.get("password", "")])
    text = comparable(document.text)
    if "handwritten" in expected["difficulty"]:
        assert "pages 1-6: handwriting" in document.warnings[0]
    else:
        assert [phrase for phrase in expected["must_contain"] if comparable(phrase) not in text] == []
        assert [phrase for phrase in expected.get("must_not_contain", []) if comparable(phrase) in text] == []
