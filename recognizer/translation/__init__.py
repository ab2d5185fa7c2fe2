"""Translating a transcript with an existing engine, while the lecture's terms survive. Here is the registry."""

from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from adaptation.errors import PrelectError

if TYPE_CHECKING:
    from recognizer.translation.base import Translator


@dataclass(frozen=True)
class Kind:
    usage: str  # its SPEC, as the help shows it
    translator: str  # its class, which takes what follows the colon and refuses it if it is unusable
    local: bool = True  # whether the text stays on this machine


_KINDS = (
    Kind("ct2:DIR", "ct2:Ct2Translator"),
    Kind("chat:URL#MODEL", "chat:ChatTranslator", local=False),
    Kind("apertium", "apertium:ApertiumTranslator"),
)
TRANSLATORS = {kind.usage.partition(":")[0]: kind for kind in _KINDS}
USAGE = ", ".join(kind.usage for kind in _KINDS[:-1]) + f" or {_KINDS[-1].usage}"


def kind_of(spec: str) -> Kind:
    name = spec.partition(":")[0]
    if name not in TRANSLATORS:
        raise PrelectError(f"there is no translator {name!r}; use {USAGE}")
    return TRANSLATORS[name]


def open_translator(spec: str) -> "Translator":
    """This is quick: models are loaded and programs started by the first translation."""
    translator: Translator = resolve_name(f"{__name__}.{kind_of(spec).translator}")(spec.partition(":")[2])
    return translator
