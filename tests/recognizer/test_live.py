import numpy as np
import pytest

from recognizer.biasing.lecture import Lecture
from recognizer.engines.base import Hardware
from recognizer.engines.moonshine import MoonshineEngine
from recognizer.live.stream import LiveStream
from tests.builders import music


@pytest.fixture(scope="module")
def engine(example_model):
    engine = MoonshineEngine("", Hardware())
    return engine, engine.bias(Lecture(example_model), "en")


def updates(stream, samples, piece, waiting=0):
    """Each with the seconds that had been fed."""
    for start in [*range(0, len(samples), piece), len(samples)]:
        stream.feed(samples[start : start + piece])
        while update := stream.step(waiting, finished=start == len(samples)):
            yield min(start + piece, len(samples)) / 16_000, update


def test_words_show_soon_and_settle_at_pauses(engine, speech):
    seen = list(
        updates(
            LiveStream(*engine, start=160_000),
            np.concatenate([speech[:45_000], np.zeros(32_000, "f4"), speech[-90_000:]]),
            1600,
        )
    )
    assert next(time for time, update in seen if "Today" in update.partial) < 1.5
    (time, first), (_, second) = ((time, update) for time, update in seen if update.words)
    assert time < 5 and first.partial == "" and first.words[-1].text.startswith("light")
    assert 10 <= first.words[0].start < 10.5 and second.words[-1].text.startswith("heat")


def test_falling_behind_narrows_the_beam_and_drops_nothing(engine, speech):
    seen = [update for _, update in updates(LiveStream(*engine), speech, 16_000, waiting=9)]
    text = " ".join(word.text for update in seen for word in update.words)
    assert {update.width for update in seen if update.words} == {1} and not any(update.partial for update in seen)
    assert all(text.count(word) == 1 for word in ("plants", "fluid", "enzyme", "heat"))
    assert seen[-1].settled >= len(speech) - 16_000


def test_nothing_piles_up_without_speech(engine):
    seen = list(updates(LiveStream(*engine), np.concatenate([np.zeros(160_000), music(10)]).astype("f4"), 1600))
    assert not any(update.words for _, update in seen) and all(
        time - update.settled / 16_000 < 1 for time, update in seen
    )
    assert len(seen) > 10
