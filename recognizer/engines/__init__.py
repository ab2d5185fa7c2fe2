"""The registry of speech engines. The command line, the service and live captions all go by it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from adaptation.errors import PrelectError

if TYPE_CHECKING:
    from recognizer.engines.base import Engine, Hardware

Languages = frozenset[str] | None  # None stands for all
ENGLISH = frozenset({"en"})
DEVICES = "cpu", "cuda"
_NEURAL_STEPS = frozenset({"match", "consensus", "mend"})


@dataclass(frozen=True)
class Kind:
    usage: str  # its SPEC, as the help shows it
    engine: str  # its class, which is imported only when it is needed
    # Or the name of a function that checks the SPEC's argument and gives them.
    languages: frozenset[str] | str
    steps: frozenset[str] = frozenset()  # those that it takes by default
    devices: tuple[str, ...] = ("cpu",)
    local: bool = True  # whether the sound stays on this machine
    live: bool = False
    adapts: bool = False  # to a speaker's voice
    trust: float = 1.0  # its weight in a combination

    @property
    def name(self) -> str:
        return self.usage.partition(":")[0]


_KINDS = (
    Kind("moonshine", "moonshine:MoonshineEngine", ENGLISH, _NEURAL_STEPS, live=True),
    Kind("whisper:MODEL", "whisper:WhisperEngine", "whisper.files:languages", _NEURAL_STEPS, DEVICES, live=True),
    Kind(
        "sphinx",
        "sphinx:SphinxEngine",
        ENGLISH,
        frozenset({"vtln", "mllr", "rescore", "consensus"}),
        adapts=True,
        trust=0.3,
    ),
    Kind("openai:URL#MODEL", "remote:RemoteEngine", "remote:languages", local=False),
)
ENGINES = {kind.name: kind for kind in _KINDS}
DEFAULT = "moonshine"
USAGE = ", ".join(kind.usage for kind in _KINDS[:-1]) + f" or {_KINDS[-1].usage}"


def kind_of(spec: str) -> Kind:
    name, colon, _ = spec.partition(":")
    if name not in ENGINES or bool(colon) != (":" in ENGINES[name].usage):
        raise PrelectError(f"there is no engine {spec!r}; use {USAGE}")
    return ENGINES[name]


def languages_of(spec: str) -> Languages:
    """This also refuses a SPEC whose model or address is unusable."""
    declared = kind_of(spec).languages
    if isinstance(declared, frozenset):
        return declared
    found: Languages = resolve_name(f"{__name__}.{declared}")(spec.partition(":")[2])
    return found


def knows(spec: str, language: str | None) -> bool:
    """Any engine may try a language that is not known yet, and all know English."""
    if language in (None, "en"):
        return True
    known = languages_of(spec)
    return known is None or language in known


def check_engines(specs: Sequence[str], teacher: str | None = None) -> None:
    """`teacher` runs only to give another engine the words to adapt to."""
    if not specs:
        raise PrelectError("no engine is named; give at least one")
    for spec in [*specs, *filter(None, [teacher])]:
        languages_of(spec)
    if teacher and not any(kind_of(spec).adapts for spec in specs):
        raise PrelectError("only Sphinx adapts to another engine's words; add --engine sphinx, or drop --adapt-from")


def for_language(specs: Sequence[str], language: str | None, modelled: bool) -> list[str]:
    """Those that know it. `modelled` says that the language is a lecture model's."""
    if knowing := [spec for spec in specs if knows(spec, language)]:
        return knowing
    remedy = "use --engine whisper:MODEL"
    if modelled:
        remedy += ", or if the lecture is in English, build its model again with --language en"
    raise PrelectError(f"{specs[0]} knows only English, and the language is {language}; {remedy}")


def open_engine(spec: str, hardware: "Hardware") -> "Engine":
    engine: Engine = resolve_name(f"{__name__}.{kind_of(spec).engine}")(spec.partition(":")[2], hardware)
    return engine
