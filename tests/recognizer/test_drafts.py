"""Drafts of the example's synthetic speech."""

import json
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adaptation import PrelectError
from benchmarks.rooms import read_samples
from recognizer import Transcript, Word, transcribe, write_transcript
from recognizer.biasing.lecture import Lecture
from recognizer.drafts.alignment import align
from recognizer.drafts.correction import correct
from recognizer.drafts.draft import Draft, DraftWord
from recognizer.drafts.files import read_draft
from recognizer.drafts.verdicts import fits
from recognizer.engines.graph import Graph
from recognizer.output.cues import make_cues
from recognizer.transcript import Caption
from tests.builders import OTHER_LECTURE, ZOOM_CAPTIONS, media
from tests.paths import EXAMPLES

RECORDING = EXAMPLES / "recording.opus"
SAID = " ".join((EXAMPLES / "reference.txt").read_text().split())


@pytest.fixture(scope="module")
def corrected(tmp_path_factory, example_model):
    """All share one journal, so the recording is decoded once for each model."""
    folder = tmp_path_factory.mktemp("drafts")

    def run(text, name="draft.txt", model=example_model):
        (folder / name).write_text(text)
        return transcribe(RECORDING, model, draft=folder / name, journal=folder / "journal")

    return run


def changes(transcript):
    return [(change.kind, change.draft, " ".join(word.text for word in words)) for change, words in transcript.changes]


def test_a_right_draft_stays_and_gets_times(corrected, example_model):
    found, own = corrected(SAID), transcribe(RECORDING, example_model)
    assert found.text == SAID and not found.changes and not found.warnings
    assert [word.start for word in found.words[:20]] == [word.start for word in own.words[:20]]
    assert {word.speaker for word in found.words} == {1} and min(word.confidence for word in found.words) > 0.3


def test_terms_are_corrected_and_all_else_stays(corrected):
    draft = (
        SAID.replace("thylakoid", "thyla coid")
        .replace("ferredoxin.", "ferry doxin!")
        .replace("Today we", "TO-DAY, wee")
    )
    found = corrected(draft.replace("plastoquinone", "plastic Winona"))
    assert found.text == SAID.replace("ferredoxin.", "ferredoxin!").replace("Today we", "TO-DAY, wee")
    assert changes(found) == [
        ("term", "thyla coid", "thylakoid"),
        ("term", "plastic Winona", "plastoquinone"),
        ("term", "ferry doxin!", "ferredoxin!"),
    ]


def test_the_sound_keeps_a_term_out_that_only_looks_alike(corrected):
    """The slides have `stomata`, and the lecturer says `stroma`."""
    assert "stroma" in corrected(SAID).text and "stomata" not in corrected(SAID.replace("stroma", "stomach")).text


def test_a_term_s_ending_stays_the_draft_s(corrected):
    for draft in (SAID.replace("pigments", "pigment"), SAID.replace("thylakoid", "thylakoids")):
        assert corrected(draft).text == draft


def test_a_draft_may_cover_only_a_part(corrected):
    found = corrected(SAID.partition(" The pigments")[0])
    assert [kind for kind, *_ in changes(found)] == ["filled"] and found.text.endswith("heat.")


def test_without_a_model_no_word_is_replaced(corrected):
    draft = SAID.replace("thylakoid", "thyla coid")
    assert corrected(draft, model=None).text == draft


def test_a_caption_file_keeps_its_times_and_names(corrected, tmp_path):
    found = corrected(ZOOM_CAPTIONS, "zoom.vtt")
    assert [kind for kind, *_ in changes(found)] == ["term", "filled", "term"]
    assert changes(found)[1][2].startswith("Electrons move") and found.speaker_names == ("Room 4 & Co",)
    for suffix in ("vtt", "srt", "json"):
        write_transcript(found, tmp_path / f"out.{suffix}")
    (tmp_path / "zoom.vtt").write_text(ZOOM_CAPTIONS)
    before, after = (
        [(each.start, each.end) for each in read_draft(tmp_path / name).captions] for name in ("zoom.vtt", "out.vtt")
    )
    assert set(before) < set(after) and all(old[1] <= new[0] for old, new in pairwise(after))
    assert "<v Room 4 &amp; Co><c.filled>Electrons" in (tmp_path / "out.vtt").read_text()
    listed = json.loads((tmp_path / "out.json").read_text())["changes"]
    assert [(entry["kind"], entry["draft"], entry["text"]) for entry in listed] == changes(found)


def test_captions_that_are_out_of_step_are_named(corrected):
    assert "late" in corrected(ZOOM_CAPTIONS.replace("00:00:", "00:01:"), "late.vtt").warnings[0]


def test_a_script_s_unspoken_passage_is_kept_with_a_warning(corrected):
    extra = "Next week the whole class will visit an old greenhouse, so bring your boots along. " * 2
    found = corrected(SAID.replace("In the Calvin", extra + "In the Calvin"))
    assert extra in found.text and "were not heard" in found.warnings[0] and not found.changes


def test_a_draft_of_another_recording_is_refused(corrected):
    other = OTHER_LECTURE
    with pytest.raises(PrelectError, match="does not match the speech"):
        corrected(other)


def test_mistakes_on_the_command_line(prelect, tmp_path):
    command = "transcribe", RECORDING, "--out", tmp_path / "out.vtt", "--draft"
    assert prelect(*command, "parakeet:v3").refused("onnx-asr:MODEL")
    assert prelect(*command, tmp_path / "none.vtt").refused("none.vtt")
    assert prelect(*command, f"onnx-asr:{tmp_path}").refused("config.json")
    assert prelect(*command, "openai:nowhere").refused("address")


def test_a_model_of_onnx_asr(tmp_path, example_model):
    """A made-up model in NeMo's CTC format, which says the same words whatever it hears."""
    said = "Today we look at how plants capture light. The pigments sit in the thyla coid membrane".split()
    vocabulary = [*(f"▁{word}" for word in dict.fromkeys(said)), "<blk>"]
    (tmp_path / "vocab.txt").write_text("".join(f"{token} {number}\n" for number, token in enumerate(vocabulary)))
    (tmp_path / "config.json").write_text(
        '{"model_type": "nemo-conformer-ctc", "features_size": 80, "subsampling_factor": 8}'
    )
    tokens = np.full(500, len(vocabulary) - 1)
    tokens[: 2 * len(said) : 2] = [vocabulary.index(f"▁{word}") for word in said]
    graph = Graph()
    graph.input("length", ["batch"], "int64")
    nothing = graph("Mul", graph("ReduceMean", graph.input("audio_signal", ["batch", 80, "frames"])), 0.0)
    graph.output("logprobs", graph("Add", nothing, 9 * (np.eye(len(vocabulary))[tokens][None] - 1)))
    graph.save(tmp_path / "model.onnx")
    found = transcribe(
        media(tmp_path / "opening.wav", read_samples(RECORDING)[:130_000]), example_model, draft=f"onnx-asr:{tmp_path}"
    )
    assert changes(found)[0] == ("term", "thyla coid", "thylakoid")
    assert found.text.startswith(
        "Today we look at how plants capture light. The pigments sit in the thylakoid membrane"
    )


def test_slides_fit_only_the_speech_that_has_their_words(example_model):
    other = (EXAMPLES / "library/off-topic.txt").read_text() * 10
    heard = [[Word(text, 0, 0) for text in speech.split()] for speech in (f"{SAID} " * 2, other)]
    assert [fits(Lecture(example_model), words) for words in heard] == [True, False]


WORDS = st.lists(st.sampled_from(["the", "cell", "sell", "a", "wall", "walls", "cellwall", "of", ""]), max_size=25)


@given(WORDS, WORDS)
def test_pairs_cover_both_texts_in_order(draft, heard):
    heard = list(filter(None, heard))
    pairs = align(draft, heard)
    assert [place for pair in pairs for place in pair.draft] == list(range(len(draft)))
    assert [place for pair in pairs for place in pair.heard] == list(range(len(heard)))
    for pair in filter(lambda pair: pair.same, pairs):
        assert "".join(draft[place] for place in pair.draft) == "".join(heard[place] for place in pair.heard)


def test_a_skipped_sentence_is_one_piece():
    heard = "we saw that the dog ran off and then the cat sat down there".split()
    (skip,) = (pair for pair in align("we saw that the cat sat down there".split(), heard) if not pair.same)
    assert not skip.draft and len(skip.heard) == 6


@given(WORDS, WORDS, st.integers(1, 6))
def test_no_word_or_caption_of_a_draft_is_lost(draft, heard, size):
    draft = [text or "♪" for text in ["cell", *draft]]
    sizes = [len(draft[first : first + size]) for first in range(0, len(draft), size)]
    captions = tuple(Caption(3.0 * number, 3.0 * number + 1.5, count) for number, count in enumerate(sizes))
    own = Transcript(tuple(Word(text, place, place + 0.5) for place, text in enumerate(filter(None, heard))), 80)
    found = correct(Draft(tuple(DraftWord(text, 0, "", text != "♪") for text in draft), captions), own, None)
    assert [word.text for word in found.words if not word.change] == draft
    times = [0, *(time for word in found.words for time in (word.start, word.end)), 80]
    assert all(first <= second + 1e-6 for first, second in pairwise(times))
    cues = make_cues(found)
    assert sum(len(cue.words) for cue in cues) == len(found.words)
    assert {(each.start, each.end) for each in captions} <= {(cue.start, cue.end) for cue in cues}
    assert all(old.end <= new.start + 1e-3 for old, new in pairwise(cues))
