"""A call of `transcribe`, checked and with everything opened that could be refused before any long work."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from adaptation.errors import PrelectError
from adaptation.model.folder import LectureModel
from adaptation.text.languages import language_code
from recognizer import drafts
from recognizer.audio import limits
from recognizer.audio.media import Recording
from recognizer.audio.segments import Segmentation
from recognizer.audio.tracks import open_recording
from recognizer.biasing.lecture import Lecture
from recognizer.devices import check_device
from recognizer.drafts.draft import Draft
from recognizer.drafts.drafting import Drafter
from recognizer.drafts.files import read_draft
from recognizer.engines import ENGLISH, check_engines, for_language, knows, languages_of, open_engine
from recognizer.engines.base import Engine, Hardware
from recognizer.plan import Plan
from recognizer.rescorer import CausalModel
from recognizer.runtime import usable_cores
from recognizer.speakers import open_diarizer
from recognizer.speakers.embedders import Diarizer
from recognizer.voices.loading import LoadedVoice, load_voice

_SEGMENT = 30  # seconds at most


@dataclass(frozen=True)
class Request:
    name: str  # the first file's, without its suffix
    recordings: list[Recording]
    lecture: Lecture | None
    language: str | None
    plan: Plan
    voters: list[str]  # the engines whose words are combined
    engines: dict[str, Engine]  # those, and one that only gives another the words to adapt to
    diarizer: Diarizer | None
    draft: Draft | Drafter | None
    rescorer: CausalModel | None
    voice: LoadedVoice | None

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
        draft: Path | str | None,
        device: str,
    ) -> Self:
        paths = [Path(path) for path in ([media] if isinstance(media, Path | str) else media)]
        specs = list(dict.fromkeys([engine] if isinstance(engine, str) else engine))
        if threads is not None and threads < 1:
            raise PrelectError(f"threads is {threads}; give a number above 0")
        if not paths:
            raise PrelectError("no recording is named; give at least one")
        check_engines(specs, plan.adapt_from)
        check_device(device, specs, draft)
        recordings = [open_recording(path, track) for path in dict.fromkeys(paths)]
        written = read_draft(Path(draft)) if draft and not drafts.kind_of(draft) else None
        model = LectureModel(model) if isinstance(model, Path | str) else model
        language = _language(model, language)
        language = language or (written.language if written else None)
        lecture = Lecture(model, [terms] if isinstance(terms, str) else terms, language) if model or terms else None
        if not any(knows(spec, language) for spec in specs):
            specs = drafts.listeners(specs, draft)
        voters = for_language(specs, language, bool(model))
        segments = math.ceil((recordings[0].declared or limits.LONGEST) / _SEGMENT)
        hardware, diarizer = Hardware(threads or usable_cores(), device, segments), None
        if "speakers" in plan.steps({"speakers"}):
            diarizer = open_diarizer(plan.speaker_model, plan.speaker_threshold, hardware.threads)
        source = written or (drafts.open_drafter(str(draft), hardware) if draft else None)
        engines = {spec: open_engine(spec, hardware) for spec in dict.fromkeys([*voters, plan.adapt_from]) if spec}
        rescorer = CausalModel(Path(str(plan.rescorer)), hardware.threads) if "rescorer" in plan.steps(()) else None
        voice = load_voice(Path(plan.voice), engines.values()) if plan.voice else None
        name = paths[0].stem
        return cls(name, recordings, lecture, language, plan, voters, engines, diarizer, source, rescorer, voice)

    @property
    def knows_only_english(self) -> bool:
        return all(languages_of(spec) == ENGLISH for spec in self.engines)

    @property
    def assumes_english(self) -> bool:
        """Whether no language is given, and no engine can detect one."""
        return not self.language and self.knows_only_english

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
