"""Sentence ends, capitals, reading speed and SRT's special characters."""

from dataclasses import replace

import av
import pytest

from adaptation import Settings, adapt
from recognizer.biasing.lecture import Lecture
from recognizer.biasing.spelling import Speller
from recognizer.output.cues import make_cues
from recognizer.output.sentences import tidied
from recognizer.output.text import text_of
from recognizer.output.writers import write_transcript
from tests.recognizer.test_output import as_srt, timed


@pytest.mark.parametrize(
    ("language", "sentences"),
    [
        ("en", ["Prof. Okafor of St. Andrews met Mrs. Li.", "The U.K. Treasury cites J. S. Mill.", "Is it so?", "No."]),
        ("de", ["Im 19. Jahrhundert nutzte Dr. Weber z. B. Kohle.", "Es waren 20.", "Dann kam Öl."]),
        ("fr", ["M. Laplace écrit à Mme. Germain.", "Elle répond."]),
    ],
)
def test_an_abbreviation_ends_no_sentence(language, sentences):
    assert text_of(" ".join(sentences), language).splitlines() == sentences
    cues = make_cues(replace(timed(" ".join(sentences)), language=language))
    titles = "Prof.", "St.", "Mrs.", "J.", "S.", "Dr.", "M.", "Mme.", "19."
    assert not any(line.split()[-1] in titles for cue in cues for line in cue.lines)


def test_a_sentence_starts_with_a_capital_and_no_mark_is_doubled():
    words = timed("It rains. rivers rise,, e.g. here. pH falls, etc. and so on... then why? numpy.array helps.").words
    assert " ".join(word.text for word in tidied(words, "en")) == (
        "It rains. Rivers rise, e.g. here. pH falls, etc. and so on... then why? numpy.array helps."
    )


def test_a_fast_caption_is_held_while_nothing_follows():
    fast = timed("Seventeen characters in every second is what viewers can comfortably read.", 0.2)
    (held,), (cut,) = make_cues(replace(fast, duration=60)), make_cues(replace(fast, duration=3))
    assert len(" ".join(held.lines)) / (held.end - held.start) == pytest.approx(17, abs=0.1) and cut.end == 3


@pytest.mark.parametrize("text", ["if x < y then", "p <0.05 and n > 30", "x <= 3 -> stop", "x < y and y > z"])
def test_srt_keeps_signs_that_players_show(text, tmp_path):
    assert as_srt(timed(text)).split("\n")[2] == text
    write_transcript(timed(text), path := tmp_path / "captions.srt")
    with av.open(path) as captions:
        (shown,) = (part.dialogue.decode() for packet in captions.demux() if packet.size for part in packet.decode())
    assert shown == text


@pytest.mark.parametrize("text", ["the <b> tag", "a < b and c > d", "x<y", "{\\an8} up", "a --> b", "<3> up"])
def test_srt_disarms_markup(text):
    line = as_srt(timed(text)).split("\n")[2]
    assert not {"<", "{"} & set(line) and "-->" not in line and len(line) == len(text)


def test_an_everyday_word_takes_the_slides_capitals_only_where_the_name_is_meant(tmp_path):
    slides = "We cluster galaxies with FLASH\n\nJobs run on Spark\n\nWe use Spark daily\n\nWhy we chose Spark\n\nIt has NADPH"
    (tmp_path / "slides.md").write_text(slides)
    settings = Settings(sources=("none",), vocabulary_size=3000, max_ngrams=20_000)
    speller = Speller(Lecture(adapt([tmp_path / "slides.md"], tmp_path / "model", settings)))
    for expected in (
        "a spark and then a flash lit the room",
        "the galaxies were clustered by FLASH",
        "so Spark is fast, and the NADPH is gone",
    ):
        assert " ".join(word.text for word in speller.respell(timed(expected.lower()).words)) == expected
