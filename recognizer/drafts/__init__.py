"""Another recognizer's words, and how lecture terms enter them. Here is the registry of those recognizers."""

from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from adaptation.errors import PrelectError

if TYPE_CHECKING:
    from recognizer.drafts.drafting import Drafter
    from recognizer.engines.base import Hardware


@dataclass(frozen=True)
class Kind:
    usage: str  # its SPEC, as the help shows it
    drafter: str  # its module, which has the class `Drafter` and a function `check` for the SPEC's argument
    devices: tuple[str, ...] = ("cpu", "cuda")
    local: bool = True  # whether the sound stays on this machine
    engine: str = ""  # the fused engine that can listen with the same model, where the default one lacks the language


_KINDS = (
    Kind("faster-whisper:MODEL", "faster_whisper", engine="whisper"),
    Kind("onnx-asr:MODEL", "onnx_asr"),
    Kind("openai:URL#MODEL", "remote", ("cpu",), local=False),
)
DRAFTERS = {kind.usage.partition(":")[0]: kind for kind in _KINDS}
USAGE = ", ".join(kind.usage for kind in _KINDS[:-1]) + f" or {_KINDS[-1].usage}"
SUFFIXES = ".vtt", ".srt", ".sbv", ".txt", ".json"


def kind_of(draft: Path | str) -> Kind | None:
    """None for a file."""
    name, colon, _ = str(draft).partition(":")
    return DRAFTERS.get(name) if colon else None


def check_drafter(spec: str) -> None:
    """Refuses a SPEC whose library, model or address is unusable."""
    if not (kind := kind_of(spec)):
        raise PrelectError(f"there is no recognizer {spec!r} to give drafts; use {USAGE}")
    resolve_name(f"{__name__}.{kind.drafter}:check")(spec.partition(":")[2])


def open_drafter(spec: str, hardware: "Hardware") -> "Drafter":
    check_drafter(spec)
    name, _, argument = spec.partition(":")
    drafter: Drafter = resolve_name(f"{__name__}.{DRAFTERS[name].drafter}:Drafter")(argument, hardware)
    return drafter


def listeners(engines: list[str], draft: Path | str | None) -> list[str]:
    """The engines that can listen for a draft, if none of the given ones knows the language."""
    kind = kind_of(draft or "")
    return [f"{kind.engine}:{str(draft).partition(':')[2]}"] if kind and kind.engine else engines
