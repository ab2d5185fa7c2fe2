import json
from dataclasses import replace
from itertools import pairwise
from types import SimpleNamespace

import av
import pytest
from hypothesis import given, strategies

from adaptation.model.folder import Term, WordEntry
from recognizer import Alternative, Transcript, Turn, Word, write_transcript
from recognizer.biasing.lecture import Lecture
from recognizer.biasing.spelling import Speller
from recognizer.output.assembly import assemble
from recognizer.output.cues import make_cues
from recognizer.output.writers import WRITERS

as_text, as_vtt, as_srt = (WRITERS[suffix] for suffix in (".txt", ".vtt", ".srt"))


def timed(text, each=0.4):
    words = tuple(Word(word, place * each, (place + 1) * each) for place, word in enumerate(text.split()))
    return Transcript(words, len(words) * each + 5)


@pytest.mark.parametrize(
    ("heard", "spelled"),
    [
        ("We use K means, then crispr.", "We use k-means, then CRISPR."),
        ("(two rains) and Tworains's data", "(TwoRains) and TwoRains's data"),
        ("an auto-encoder or auto encoders", "an autoencoder or autoencoders"),
        ("Auto encoders learn. K-means too.", "Autoencoders learn. K-means too."),
        ("an MP 3 file on the G P U", "an MP3 file on the GPU"),
        ("Civilization and civilizations", "Civilisation and civilizations"),
        ("a part of it, two. Rains came", "a part of it, two. Rains came"),
    ],
)
def test_terms_are_spelled_as_on_the_slides(heard, spelled):
    terms = [
        Term(display, 1, "slides")
        for display in ("k-means", "CRISPR", "TwoRains", "autoencoders", "MP3", "GPU", "apart")
    ]
    counts = ("apart", 1, 1e-4), ("civilisation", 2, 3e-6), ("civilization", 0, 9e-6)
    entries = [WordEntry(word, word, count, 0, 0, general, "") for word, count, general in counts]
    model = SimpleNamespace(slides=[], language="en", terms=terms, entries=entries)
    words = Speller(Lecture(model)).respell(timed(heard).words)
    assert " ".join(word.text for word in words) == spelled
    assert (words[0].start, words[-1].end) == (0, timed(heard).words[-1].end)


def test_the_formats():
    transcript = Transcript((Word("Is", 3661, 3661.5), Word("a<b", 3661.5, 3662), Word("-->&?", 3662, 3662.5)), 4000)
    assert as_vtt(transcript) == "WEBVTT\n\n01:01:01.000 --> 01:01:02.800\nIs a&lt;b --&gt;&amp;?\n\n"
    assert as_srt(transcript) == "1\n01:01:01,000 --> 01:01:02,800\nIs a‹b --›&?\n\n"
    assert as_text(timed("One. Two, e.g. three?")) == "One.\nTwo, e.g. three?\n"
    assert [write(Transcript((), 9)) for write in (as_text, as_vtt, as_srt)] == ["", "WEBVTT\n\n", ""]


@pytest.mark.parametrize("suffix", [".vtt", ".srt"])
def test_ffmpeg_reads_the_captions(tmp_path, suffix):
    transcript = timed("The stroma is the fluid around the grana, and it holds the enzymes that fix carbon. " * 3)
    write_transcript(transcript, path := tmp_path / f"captions{suffix}")
    with av.open(path) as container:
        cues = [
            (float(packet.pts * packet.time_base), bytes(packet).decode())
            for packet in container.demux()
            if packet.size
        ]
    assert cues == [(cue.start, "\n".join(cue.lines)) for cue in make_cues(transcript)]


def test_captions_break_at_clauses():
    """Softcatala/whisper-ctranslate2#78."""
    cues = make_cues(
        timed(
            "When the light is too strong for the leaf to use all of it, a pigment turns the rest of the energy into heat."
        )
    )
    assert [" ".join(cue.lines) for cue in cues] == [
        "When the light is too strong for the leaf to use all of it,",
        "a pigment turns the rest of the energy into heat.",
    ]


@given(
    strategies.lists(
        strategies.tuples(
            strategies.from_regex(r"[a-z]{1,50}[.,]?", fullmatch=True), strategies.floats(0, 3), strategies.floats(0, 9)
        ),
        max_size=40,
    )
)
def test_captions_keep_every_letter_within_the_limits(entries):
    """Also m-bain/whisperX#307: the parts of a long sentence do not share their times."""
    words, time = [], 0
    for text, pause, length in entries:
        words.append(Word(text, time + pause, time := time + pause + length))
    cues = make_cues(Transcript(tuple(words), time))
    assert "".join(line for cue in cues for line in cue.lines).replace(" ", "") == "".join(word.text for word in words)
    assert all(
        len(cue.lines) <= 2 and max(map(len, cue.lines)) <= 42 and 0.999 < cue.end - cue.start < 7.002 for cue in cues
    )
    assert all(first.end <= second.start for first, second in pairwise(cues))


TALK = Transcript(
    (
        Word("Why?", 1, 1.5, 0.4, 2, (Alternative("Y", 0.25),)),
        Word("Because", 3, 3.5, 0.9, 1),
        Word("a<b.", 3.5, 4, 1, 1),
    ),
    9,
    turns=(Turn(2, 0.9, 1.6), Turn(1, 3, 4)),
    language="en",
    name=";; my talk",
)


def test_speakers_in_captions():
    assert as_vtt(TALK).split("\n")[3::3][:2] == ["<v Speaker 2>Why?", "<v Speaker 1>Because a&lt;b."]
    assert as_srt(TALK).split("\n")[2::4] == ["Speaker 2: Why?", "Speaker 1: Because a‹b."]
    assert as_text(TALK) == "Why?\nBecause a<b.\n"
    alone = replace(TALK, words=TALK.words[1:])
    assert "Speaker" not in as_vtt(alone) + as_srt(alone)


def test_json_ctm_and_rttm():
    fields = json.loads(WRITERS[".json"](TALK))
    first = {"text": "Why?", "start": 1, "end": 1.5, "confidence": 0.4, "speaker": 2}
    assert fields["words"][0] == first | {"alternatives": [{"text": "Y", "probability": 0.25}]}
    assert (fields["language"], fields["turns"][1]) == ("en", {"speaker": 1, "start": 3, "end": 4})
    assert WRITERS[".ctm"](TALK).startswith("_my_talk 1 1.000 0.500 Why 0.4000\n")
    assert WRITERS[".rttm"](TALK).startswith("SPEAKER _my_talk 1 0.900 0.700 <NA> <NA> speaker2 <NA> <NA>\n")


def test_people_who_speak_at_once_get_whole_sentences_in_turn():
    first, second = timed("This is my long point. And more.").words, timed("- I object!").words[1:]
    words = assemble([first, second], [SimpleNamespace(wearer=1), SimpleNamespace(wearer=2)], [], None)
    cues = make_cues(Transcript(tuple(words), 9))
    assert [(cue.speaker, *cue.lines) for cue in cues] == [
        (1, "This is my long point."),
        (2, "I object!"),
        (1, "And more."),
    ]
    assert all(before.end <= after.start for before, after in pairwise(cues))
