"""Drafts by faster-whisper's own decoding, with any of its models."""

from faster_whisper import WhisperModel

from adaptation.errors import PrelectError
from recognizer.audio.segments import Segment
from recognizer.drafts.drafting import Phrase
from recognizer.engines.base import Hardware
from recognizer.engines.whisper import OWN_CODES
from recognizer.engines.whisper.devices import COMPUTE_TYPES, device_errors, require_device
from recognizer.engines.whisper.files import fingerprint, languages, model_folder


def check(name: str) -> None:
    languages(name)


class Drafter:
    longest = 1800.0
    parallel = 1

    def __init__(self, name: str, hardware: Hardware) -> None:
        folder, device = model_folder(name), hardware.device
        require_device(device)
        try:
            with device_errors():
                self._model = WhisperModel(str(folder), device, 0, COMPUTE_TYPES[device], hardware.threads)
        except PrelectError:
            raise
        except Exception:  # CTranslate2, the tokenizer and the hub's client each have errors of their own
            raise PrelectError(f"the Whisper model {name} is damaged or incomplete; download it again") from None
        self.identity = f"faster-whisper {fingerprint(folder / 'model.bin')}"

    def phrases(self, segment: Segment, language: str | None) -> list[Phrase]:
        """Without the previous text, with which Whisper repeats its errors."""
        code = OWN_CODES.get(language or "", language)
        if code and code not in self._model.supported_languages:
            raise PrelectError(f"this Whisper model does not know the language {language!r}; use a multilingual one")
        with device_errors():
            found, _ = self._model.transcribe(
                segment.samples, code, beam_size=5, vad_filter=True, condition_on_previous_text=False
            )
            return [(part.text, float(part.start), float(part.end)) for part in found]
