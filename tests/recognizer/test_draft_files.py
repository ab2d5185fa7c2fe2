"""Caption files in the layouts in which platforms save them. The texts are made up."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from adaptation import PrelectError
from recognizer import Transcript, Word, write_transcript
from recognizer.drafts import files
from recognizer.drafts.files import read_draft
from recognizer.output.cues import make_cues

SAID = "Light drives the pump. It fills the lumen, slowly."
TIMES = [(1.0, 3.5), (3.5, 6.25)]
CAPTIONS = {
    "zoom.vtt": "WEBVTT\n\n1\n00:00:01.000 --> 00:00:03.500\nRoom 4 (host): Light drives the pump.\n\n2\n00:00:03.500 --> 00:00:06.250\nRoom 4 (host): It fills the lumen, slowly.\n",
    "teams.vtt": "WEBVTT\n\nab12/7-0\n00:00:01.000 --> 00:00:03.500\n<v Room 4 (host)>Light drives the\npump.</v>\n\nab12/8-0\n00:00:03.500 --> 00:00:06.250\n<v Room 4 (host)>It fills the lumen, slowly.</v>\n",
    "panopto.txt": "1\n00:00:01,000 --> 00:00:03,500\nLight drives the pump.\n\n2\n00:00:03,500 --> 00:00:06,250\nIt fills the lumen, slowly.\n\n",
    "kaltura.srt": '1\n00:00:01,000 --> 00:00:03,500\n{\\an8}<font color="#fff">Light drives\nthe pump.</font>\n\n\n2\n00:00:03,500 --> 00:00:06,250\n<i>It fills</i> the lumen, slowly.',
    "no-blank-lines.srt": "1\n0:0:1,0-->0:0:3,5\nLight drives the pump.\n2\n0:0:3,5-->0:0:6,25\nIt fills the lumen, slowly.",
    "out-of-order.srt": "2\n00:00:03,500 --> 00:00:06,250\nIt fills the lumen, slowly.\n\n1\n00:00:01,000 --> 00:00:03,500\nLight drives the pump.\n",
    "styled.vtt": "WEBVTT - a title\n\nSTYLE\n::cue { color: red }\n\nNOTE made by hand\n\n00:01.000 --> 00:03.500 line:0\nLight&nbsp;drives the <c.loud>pump.</c>\n\nNOTE\ncheck this\n\nsecond\n00:03.500 --> 00:06.250\nIt fills the lumen&#44; slowly.\n\n00:07.000 --> 00:08.000\n",
    "youtube.sbv": "0:00:01.000,0:00:03.500\nLight drives[br]the pump.\n\n0:00:03.500,0:00:06.250\nIt fills the lumen, slowly.\n",
    "youtube.vtt": "WEBVTT\nKind: captions\nLanguage: en\n\n00:00:01.000 --> 00:00:03.500 align:start position:0%\n \nLight<00:00:01.400><c> drives</c><00:00:02.000><c> the</c><00:00:02.300><c> pump.</c>\n\n00:00:03.500 --> 00:00:03.510 align:start position:0%\nLight drives the pump.\n \n\n00:00:03.500 --> 00:00:06.250 align:start position:0%\nLight drives the pump.\nIt<00:00:04.000><c> fills the lumen, slowly.</c>\n",
}
TEXTS = {
    "script.txt": "Light drives the pump.\n\nIt fills the lumen,\nslowly.\n",
    "youtube.txt": "0:01\nLight drives the pump.\n0:03\nIt fills the lumen, slowly.\n",
    "stamped.txt": "[00:00:01] Light drives the pump.\n[00:00:03] It fills the lumen, slowly.\n",
    "zoom.txt": "[Room 4 (host)] 10:02:01\nLight drives the pump.\n\n[Room 4 (host)] 10:02:03\nIt fills the lumen, slowly.\n",
}


def read(tmp_path, name, text, encoding="utf-8"):
    (tmp_path / name).write_bytes(text.encode(encoding))
    return read_draft(tmp_path / name)


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n")])
@pytest.mark.parametrize("name", CAPTIONS | TEXTS)
def test_every_layout_gives_the_same_words(tmp_path, name, encoding, newline):
    draft = read(tmp_path, name, (CAPTIONS | TEXTS)[name].replace("\n", newline), encoding)
    assert draft.text == SAID
    assert [(caption.start, caption.end) for caption in draft.captions] == (TIMES if name in CAPTIONS else [])
    assert {word.speaker for word in draft.words} == {"Room 4 (host)" if name.startswith(("zoom", "teams")) else ""}


def test_what_only_looks_like_markup_or_a_name_stays(tmp_path):
    lines = [
        "Note: if a < b and c > d, use List<int>.",
        "42",
        "NOTE that it rains",
        "Step Two: again",
        "again",
        "again",
    ]
    text = "".join(f"{n + 1}\n00:00:0{n},000 --> 00:00:0{n},900\n{line}\n\n" for n, line in enumerate(lines))
    draft = read(tmp_path, "plain.srt", text)
    assert draft.text == " ".join(lines) and not any(word.speaker for word in draft.words)


def test_notes_are_kept_and_not_spoken(tmp_path):
    draft = read(tmp_path, "notes.txt", "[Auto-generated transcript.] >> Hello ♪ (laughter) there (mostly) - yes")
    assert [word.text for word in draft.words if word.spoken] == ["Hello", "there", "(mostly)", "yes"]
    assert len(draft.words) == 10


@given(
    st.lists(
        st.text("ab<>&.,1é-", min_size=1, max_size=8).filter(lambda text: text[0] in "ab"), min_size=1, max_size=40
    )
)
def test_prelect_reads_its_own_files(tmp_path_factory, texts):
    transcript = Transcript(tuple(Word(text, place / 2, place / 2 + 0.4) for place, text in enumerate(texts)), 30)
    for suffix in (".json", ".txt", ".vtt"):
        write_transcript(transcript, path := tmp_path_factory.getbasetemp() / f"own{suffix}")
        draft = read_draft(path)
        assert draft.text == transcript.text
    assert [(each.start, each.end) for each in draft.captions] == [
        (cue.start, cue.end) for cue in make_cues(transcript)
    ]


@pytest.mark.parametrize(
    ("name", "text", "phrase"),
    [
        ("empty.vtt", "WEBVTT\n\n", "has no words"),
        ("music.srt", "1\n00:00:01,000 --> 00:00:02,000\n[Music]\n", "has no words"),
        ("other.json", '{"segments": []}', "not Prelect's JSON"),
        ("newer.json", json.dumps({"format_version": 99, "words": []}), "upgrade Prelect"),
        ("kaltura.xml", '<?xml version="1.0"?><tt></tt>', "as SRT or VTT"),
        ("script.txt", "PK\x03\x04 a document", "save it as plain text"),
        ("endless.txt", "a" * 5000, "too long"),
    ],
)
def test_bad_files_are_refused(tmp_path, name, text, phrase):
    with pytest.raises(PrelectError, match=phrase):
        read(tmp_path, name, text)


def test_a_file_past_the_limit_is_not_read(tmp_path):
    with (tmp_path / "huge.vtt").open("wb") as file:
        file.truncate(files.LARGEST + 1)
    with pytest.raises(PrelectError, match="larger than 50 MB"):
        read_draft(tmp_path / "huge.vtt")
