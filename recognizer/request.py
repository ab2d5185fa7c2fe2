"""A call of `transcribe`, checked and with everything opened that could be refused before any long work."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from adaptation.errors import PrelectError
from adaptation.model.folder import LectureModel
from adaptation.text.languages import language_code
from recognizer.audio.media import Recording
from recognizer.audio.segments import Segmentation
from recognizer.audio.tracks import open_recording
from recognizer.biasing.lecture import Lecture
from recognizer.engines import check_engines, for_language, open_engine
from recognizer.engines.base import Engine, Hardware
from recognizer.plan import Plan
from recognizer.runtime import usable_cores
from recognizer.speakers import open_embedder
from recognizer.speakers.embedders import Embedder


@dataclass(frozen=True)
class Request:
    name: str  # the first file's, without its suffix
    recordings: list[Recording]
    lecture: Lecture | None
    language: str | None
    plan: Plan
    voters: list[str]  # the engines whose words are combined
    engines: dict[str, Engine]  # those, and one that only gives another the words to adapt to
    embedder: Embedder | None
    hardware: Hardware

    @classmethod
    def open(
        cls,
        media: Path | str | Sequence[Path | str],
        track: int | None,
        model: LectureModel | Path | str | None,
        terms: Sequence[str],
        language: str | None,
        engine: str | Sequence[str],
        plan: Plan,
        threads: int | None,
    ) -> Self:
        paths = [Path(path) for path in ([media] if isinstance(media, Path | str) else media)]
        specs = list(dict.fromkeys([engine] if isinstance(engine, str) else engine))
        if threads is not None and threads < 1:
            raise PrelectError(f"threads is {threads}; give a number above 0")
        if not paths:
            raise PrelectError("no recording is named; give at least one")
        check_engines(specs, plan.adapt_from)
        recordings = [open_recording(path, track) for path in dict.fromkeys(paths)]
        model = LectureModel(model) if isinstance(model, Path | str) else model
        language = _language(model, language)
        lecture = Lecture(model, [terms] if isinstance(terms, str) else terms, language) if model or terms else None
        voters, hardware = for_language(specs, language, bool(model)), Hardware(threads or usable_cores())
        embedder = open_embedder(plan.speaker_model) if "speakers" in plan.steps({"speakers"}) else None
        engines = {spec: open_engine(spec, hardware) for spec in dict.fromkeys([*voters, plan.adapt_from]) if spec}
        return cls(paths[0].stem, recordings, lecture, language, plan, voters, engines, embedder, hardware)

    @property
    def segmentation(self) -> Segmentation:
        """That of the engine that takes the longest segments."""
        wanted = (self.engines[spec].segmentation(self.language) for spec in self.voters)
        return max(wanted, key=lambda segmentation: segmentation.longest)


def _language(model: LectureModel | None, given: str | None) -> str | None:
    language = language_code(given) if given else None
    if model and language not in (None, model.language):
        raise PrelectError(f"the model's language is {model.language}, not {language}; leave out one or the other")
    return model.language if model else language
