import numpy as np
import pytest

from recognizer.audio.media import Recording
from recognizer.engines.stepping import Steps
from recognizer.search.steps import Question
from tests.paths import EXAMPLES


@pytest.fixture(scope="session")
def speech():
    """The example's synthetic speech, as 16 kHz samples."""
    return np.concatenate(list(Recording(EXAMPLES / "recording.opus").blocks()))


@pytest.fixture
def stepper():
    """Gives a function from the next token of one hypothesis to the log probabilities after it."""

    def start(engine, encoded):
        steps = Steps(engine._decoder, [engine._decoder.listen(encoded)])
        return lambda token: steps({0: Question([token], [0])})[0].logprobs[0]

    return start
