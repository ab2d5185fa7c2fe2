"""Terms, captions, glossaries and speech, and the commands that put them together."""

import json
import re
import textwrap
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, strategies

from adaptation import PrelectError
from benchmarks.mediawiki import HOME, install_wiki, served_wiki
from benchmarks.rooms import read_samples
from recognizer import Transcript, Word
from recognizer.drafts.caption_files import read_captions
from recognizer.output.writers import WRITERS
from recognizer.translation.base import Pair
from recognizer.translation.captions import Sentence, captioned, sentences_of
from recognizer.translation.glossary_files import read_glossaries, write_glossaries
from recognizer.translation.holding import Interpreter
from recognizer.translation.terms import Terms
from tests.paths import program

CAPTIONS = """WEBVTT

00:01.000 --> 00:03.000
<v Guest>The stroma holds the

00:03.000 --> 00:06.000
<v Guest>enzyme RuBisCO and water.

00:12.000 --> 00:14.000
<v Host>Call read_all() if a &lt; b, or [[h@l'oU]] --&gt; stop.
"""


@pytest.mark.parametrize(
    ("sentence", "kept"),
    [
        ("The CPU's cache, and CO2.", ["CPU", "CO2"]),
        ("Call malloc(n) in main.cpp (with --verbose).", ["malloc(n)", "main.cpp", "--verbose"]),
        ("So x = y + 2 and `git add` hold for C++ and TNF-α.", ["x = y + 2", "`git add`", "C++", "TNF-α"]),
        ("Rust is by Ada Lovelace, on Monday, in English.", ["Rust", "Ada Lovelace"]),
        ("OK, it's the 2nd of 3.5 well-known ways, e.g. for $5 or $6.", []),
        ("Near Mount Sharp, The End.", ["Mount Sharp"]),
        ("THIS IS ALL SHOUTED.", []),
    ],
)
def test_what_is_protected(sentence, kept):
    assert [span.said for span in Terms("en", {}, ["Rust"]).spans(sentence)] == kept


def test_the_glossary_finds_the_longest_term_in_any_number():
    terms = Terms("en", {"table": "tabla", "hash table": "tabla hash", "US": "EE. UU.", "C++": "C++"})
    spans = terms.spans("Hash tables tell us of a hash, table, the US and C.")
    assert [(span.said, span.wanted) for span in spans] == [
        ("Hash tables", "tabla hash"),
        ("table", "tabla"),
        ("US", "EE. UU."),
    ]


class Scripted:
    def __init__(self, *answers):
        self.answers = list(answers)

    def translate(self, tasks, pair):
        return [self.answers.pop(0)]


@pytest.mark.parametrize(
    ("answers", "text", "missed"),
    [
        (["Los estromas del NADP"], "Los estromas del NADP", ()),
        (["El tejido del NADP", "El ZQ 1X del NADP"], "El estroma del NADP", ()),
        (["El tejido del NADP", "El zq1x del nadp", "zq2x\0 y zq1x"], "NADP y estroma", ()),
        (["El tejido del NADP", "El zq7x del NADP", "El zqx"], "El tejido del NADP", ("estroma",)),
        (["", ""], "The stroma has NADP", ()),
    ],
)
def test_markers_are_used_only_where_needed_and_a_miss_is_marked(answers, text, missed):
    interpreter = Interpreter(translator := Scripted(*answers), Pair("en", "es"), Terms("en", {"stroma": "estroma"}))
    (result,) = interpreter.translate(["The stroma has NADP"])
    assert (result.text, result.missed, result.translated, translator.answers) == (text, missed, any(answers), [])


@given(
    strategies.lists(
        strategies.tuples(
            strategies.lists(
                strategies.sampled_from(["y", "agua,", "membrana", "fin.", "x" * 50]), min_size=1, max_size=40
            ),
            strategies.floats(0, 12),
            strategies.integers(1, 2),
        ),
        min_size=1,
        max_size=5,
    ),
    strategies.sampled_from([".vtt", ".srt"]),
)
def test_every_caption_keeps_the_limits_and_no_word_is_lost(said, suffix):
    starts = np.cumsum([0, *(seconds for _, seconds, _ in said)]).tolist()
    sentences = [
        Sentence(" ".join(words), times, who) for (words, _, who), times in zip(said, pairwise(starts), strict=True)
    ]
    written = WRITERS[suffix](captioned(sentences, Transcript((), starts[-1], language="es"), suffix == ".srt"))
    cues = [(cue.start, cue.end, [line for _, line in cue.lines]) for cue in read_captions(written)]
    for start, end, lines in cues:
        assert len(lines) <= 2 and max(map(len, lines)) <= 42 and 0.999 <= end - start <= 7.001
        assert len(" ".join(lines)) <= 25 * (end - start)
    assert all(first[1] <= second[0] for first, second in pairwise(cues))
    shown = re.sub(r"Speaker|\d:|\s", "", "".join("".join(lines) for *_, lines in cues))
    assert shown == "".join(sentence.text for sentence in sentences).replace(" ", "")


def test_speech_without_punctuation_is_cut_at_its_pauses():
    words = [Word("so", at / 2 + (at >= 30), at / 2 + 0.4 + (at >= 30)) for at in range(70)]
    assert [len(sentence.text.split()) for sentence in sentences_of(words, "en")] == [30, 40]


@pytest.mark.parametrize(
    "data",
    [
        "term,es\nlight,luz\nphoton,fotón\n".encode(),
        "sep=;\r\nOur terms;;;\r\nEnglish;Spanish;Notes;\r\nlight;luz;x;\r\n;;;\r\nphoton;fotón;;\r\n".encode("cp1252"),
        "light\tluz\rphoton\tfoto\u0301n".encode("utf-16"),
        '# ours\nTranslation, Term\n"luz", light\nfotón, photon '.encode("utf-8-sig"),
    ],
)
def test_a_glossary_as_people_save_it(data):
    assert read_glossaries(data, "en", ["es"]) == {"es": {"light": "luz", "photon": "fotón"}}


def test_a_glossary_stays_text_in_a_spreadsheet_and_comes_back():
    glossaries = {"es": {"=cmd()": "@x", "a, b": ""}, "ca": {"=cmd()": "-1", "a, b": '"c"'}}
    written = write_glossaries(glossaries)
    assert "'=cmd(),'@x,'-1" in written and read_glossaries(written.encode(), "en", ["es", "ca"]) == glossaries
    with pytest.raises(PrelectError, match="no column for French"):
        read_glossaries(written.encode(), "en", ["fr"])


@pytest.fixture
def translate(prelect, tmp_path):
    program("apertium")
    (tmp_path / "in.vtt").write_text(CAPTIONS)
    (tmp_path / "terms.csv").write_text("stroma,estroma\n")

    def run(out, *options, source="in.vtt"):
        usual = "--to", "es", "--translator", "apertium", "--language", "en", "--glossary", tmp_path / "terms.csv", "-q"
        return prelect("translate", tmp_path / source, *usual, "--out", tmp_path / out, *options)

    return run


def test_captions_are_translated_by_whole_sentences(translate, tmp_path):
    assert translate("es.vtt").status == translate("es.json").status == 0
    first, second = read_captions((tmp_path / "es.vtt").read_text())[::-1][:2][::-1]
    text = json.loads((tmp_path / "es.json").read_text())["text"]
    assert text.startswith("El estroma aguanta la enzima RuBisCO y agua. ") and "read_all()" in text and "a < b" in text
    assert (second.lines[0][0], second.start) == ("Host", 12) and first.end < 12


def test_prelects_json_and_srt_are_read(translate, prelect, tmp_path):
    words = tuple(Word(text, at, at + 0.9, speaker=1) for at, text in enumerate("The water is green.".split()))
    for name in ("in.json", "in.srt"):
        (tmp_path / name).write_text(WRITERS[name[2:]](Transcript(words, 4, language="en")))
        assert (
            translate("es.txt", source=name).status == 0 and (tmp_path / "es.txt").read_text() == "El agua es verde.\n"
        )


def test_a_spoken_track_follows_the_original(translate, tmp_path):
    program("espeak-ng")
    assert translate("es.opus").status == 0
    samples = read_samples(tmp_path / "es.opus")
    loud = [bool(np.abs(samples[16_000 * second : 16_000 * second + 14_000]).max() > 0.02) for second in range(14)]
    assert loud[:3] == [False, True, True] and not any(loud[7:12]) and all(loud[12:])


def test_a_long_translation_is_spoken_faster(tmp_path):
    from recognizer.translation.speech import Espeak, write_speech

    program("espeak-ng")
    voice, text = Espeak("es"), "Las plantas capturan la luz del sol y la guardan como azúcar."
    seconds = len(voice.speak(text, 1)) / voice.rate
    write_speech([Sentence(text, (0, 1))], 0.7 * seconds, voice, tmp_path / "a.opus", lambda _: None)
    assert len(read_samples(tmp_path / "a.opus")) / 16_000 == pytest.approx(0.7 * seconds, abs=0.1)


def test_a_piper_voice(translate, tmp_path):
    """A made-up voice in Piper's layout, which hums 800 samples for each phoneme."""
    pytest.importorskip("piper", reason="needs the piper extra")
    import onnx

    graph = """
        <ir_version: 8, opset_import: ["": 15]>
        hum (int64[1, n] input, int64[1] input_lengths, float[3] scales) => (float[1, 1, m] output)
        <int64 first = {0}, int64 one = {1}, int64[2] axes = {0, 1}, float zero = {0}, float step = {0.1}, float each = {80}> {
            length = Gather(input_lengths, first)
            count = Cast<to = 1>(length)
            scale = Gather(scales, one)
            scaled = Mul(count, scale)
            end = Mul(scaled, each)
            times = Range(zero, end, step)
            wave = Sin(times)
            output = Unsqueeze(wave, axes)
        }"""
    onnx.save(onnx.parser.parse_model(textwrap.dedent(graph)), voice := tmp_path / "hum.onnx")
    config = {"num_symbols": 9, "num_speakers": 1, "audio": {"sample_rate": 22_050}, "espeak": {"voice": "es"}}
    config["phoneme_id_map"] = {letter: [number] for number, letter in enumerate("_^$aeioul")}
    (tmp_path / "hum.onnx.json").write_text(json.dumps(config))
    assert translate("es.opus", "--piper-voice", voice).status == 0
    samples = np.abs(read_samples(tmp_path / "es.opus"))
    assert samples[:15_000].max() < 0.02 < samples[17_000:24_000].mean()
    assert translate("ca.opus", "--piper-voice", voice, "--to", "ca").refused("speaks Spanish")


@pytest.mark.parametrize(
    ("out", "options", "phrase"),
    [
        ("a.doc", [], "end it in .vtt"),
        ("in.vtt", [], "would replace the original"),
        ("a.vtt", ["--to", "fi"], "does not translate English into Finnish"),
        ("a.vtt", ["--to", "Spanish please"], "no language's code"),
        ("a.vtt", ["--to", "en"], "in English already"),
        ("a.vtt", ["--translator", "babel"], "no translator"),
        ("a.vtt", ["--translator", "ct2:nowhere"], "no CTranslate2 model"),
        ("a.vtt", ["--translator", "chat:localhost"], "chat:https://"),
        ("a.vtt", ["--glossary", "missing.csv"], "does not exist"),
    ],
)
def test_a_mistake_gets_one_line(translate, tmp_path, out, options, phrase):
    assert translate(out, *options).refused(phrase) and not list(tmp_path.glob("a.*"))


def test_a_glossary_from_a_real_mediawikis_language_links(prelect, example_model, tmp_path):
    program("php")
    program("mediawiki", HOME)
    articles = {
        "Chloroplast": "An organelle. [[es:Cloroplasto]] [[de:Chloroplast]]",
        "Stroma": "A fluid. [[es:Estroma (botánica)]]",
        "Electrons": "#REDIRECT [[Electron]]",
        "Electron": "A particle. [[es:Electrón]] [[de:Elektron]]",
        "Thylakoids": "#REDIRECT [[Thylakoid]]",
        "Grana": "#REDIRECT [[Thylakoid]]",
        "Thylakoid": "A disc. [[es:Tilacoide]]",
        "RuBisCO": "An enzyme. [[es:Ribulosa-1,5-bisfosfato carboxilasa]]",
    }
    with served_wiki(install_wiki(tmp_path / "wiki", articles.items(), languages=["es", "de"])) as url:
        options = "--wiki", url, "--contact", "a@example.edu", "--to", "es", "--to", "de", "--out", tmp_path / "a.csv"
        assert prelect("glossary", example_model.folder, *options).status == 0
    found = read_glossaries((tmp_path / "a.csv").read_bytes(), "en", ["es", "de"])
    assert set(found["es"].values()) == {"", "cloroplasto", "estroma", "electrón", "tilacoide"}
    assert found["es"]["RuBisCO"] == found["es"].get("grana", "") == "" and "Elektron" in found["de"].values()
    assert prelect("glossary", example_model.folder, *options).refused("may hold your corrections")
