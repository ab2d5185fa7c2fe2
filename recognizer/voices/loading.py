"""A stored voice, made ready for an engine."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from adaptation.errors import PrelectError
from recognizer.biasing.bias import Voice
from recognizer.engines.base import Engine, Tunable
from recognizer.engines.moonshine.files import BASE_MODEL, base_model
from recognizer.speakers.neural import CamPlusPlus
from recognizer.voices.folder import StoredVoice, damaged
from recognizer.voices.owner import Owner
from recognizer.weights import SPEAKERS


@dataclass(frozen=True)
class LoadedVoice:
    engine: Engine  # that it was trained for
    voice: Voice
    owner: Owner


def require_weights() -> None:
    base_model()
    if not SPEAKERS.find():
        raise PrelectError("a voice needs CAM++ to know its speaker; run `prelect models install speakers`")


def check_voice(folder: Path) -> StoredVoice:
    """Refuse one that this machine cannot use, without loading a model."""
    stored = StoredVoice.read(folder)
    if stored.base_model != BASE_MODEL:
        raise PrelectError(f"the voice {folder} is for {stored.base_model}, not {BASE_MODEL}; train it again")
    require_weights()
    return stored


def without_engine(folder: Path | str) -> PrelectError:
    return PrelectError(f"the voice {folder} is for English with Moonshine; use that engine, or leave out --voice")


def load_voice(folder: Path, engines: Iterable[Engine]) -> LoadedVoice:
    stored = check_voice(folder)
    if not (engine := next((each for each in engines if isinstance(each, Tunable)), None)):
        raise without_engine(folder)
    try:
        voice = engine.tuned(stored.updates, stored.identity)
    except ValueError:
        raise damaged(folder) from None
    return LoadedVoice(engine, voice, Owner(CamPlusPlus(), stored.embedding))
