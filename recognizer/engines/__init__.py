"""Speech engines, by the name that `--engine` gives them."""

from collections.abc import Sequence

from adaptation.errors import PrelectError
from recognizer.biasing.lecture import Lecture
from recognizer.engines.base import Engine
from recognizer.plan import Plan


def check_engines(specs: Sequence[str], plan: Plan) -> None:
    if not specs:
        raise PrelectError("no engine is named; give at least one")
    if plan.adapt_from and "sphinx" not in specs:
        raise PrelectError("only Sphinx adapts to another engine's words; add --engine sphinx, or drop --adapt-from")
    for spec in [*specs, *filter(None, [plan.adapt_from])]:
        _check_engine(spec)


def _check_engine(spec: str) -> None:
    if spec.startswith("whisper:"):
        from recognizer.engines.whisper.files import model_folder

        model_folder(spec.removeprefix("whisper:"))
    elif spec.startswith("openai:"):
        from recognizer.engines.remote import parse_address

        parse_address(spec.removeprefix("openai:"))
    elif spec not in ("moonshine", "sphinx"):
        raise PrelectError(f"there is no engine {spec!r}; use moonshine, whisper:MODEL, sphinx or openai:URL")


def knows(spec: str, language: str | None) -> bool:
    """Whether an engine can transcribe a language. Any may try one that is not known yet."""
    if language in (None, "en") or spec.startswith("openai:"):
        return True
    if spec.startswith("whisper:"):
        from recognizer.engines.whisper.files import is_multilingual

        return is_multilingual(spec.removeprefix("whisper:"))
    return False


def open_engine(spec: str, lecture: Lecture | None, language: str | None, threads: int) -> Engine:
    if spec.startswith("whisper:"):
        from recognizer.engines.whisper import WhisperEngine

        return WhisperEngine(spec.removeprefix("whisper:"), lecture, language, threads)
    if spec.startswith("openai:"):
        from recognizer.engines.remote import RemoteEngine

        return RemoteEngine(spec.removeprefix("openai:"), lecture, language)
    _check_engine(spec)
    if language not in (None, "en"):
        remedy = ", or if the lecture is in English, build its model again with --language en" * bool(
            lecture and lecture.model
        )
        raise PrelectError(
            f"{spec} knows only English, and the language is {language}; use --engine whisper:MODEL{remedy}"
        )
    if spec == "sphinx":
        from recognizer.engines.sphinx import SphinxEngine

        return SphinxEngine(lecture if lecture and lecture.model else None)  # it cannot learn words from terms alone
    from recognizer.engines.moonshine import MoonshineEngine

    return MoonshineEngine(lecture)
