"""Neural models in CTranslate2's format, as the OPUS-MT, NLLB and Argos families lay them out."""

import json
import re
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import langcodes

from adaptation.errors import PrelectError
from recognizer.translation.base import Pair, Task, target_code, three_letters

_END, _UNKNOWN = "</s>", "<unk>"
_BEAM = 4
_MOST_PIECES = 400
_NLLB_CODES = {"ar": "arb", "fa": "pes", "lv": "lvs", "ms": "zsm", "sq": "als", "sw": "swh", "fil": "tgl", "et": "est"}


@dataclass(frozen=True)
class _Marks:
    """The tokens that tell a model of several languages what to do."""

    source: tuple[str, ...] = ()  # before the sentence
    target: tuple[str, ...] = ()  # before the translation


@dataclass(frozen=True)
class _Layout:
    weights: Path
    source_pieces: Path
    marks: Callable[[Pair], _Marks | None]  # None for a pair that it does not know
    needs_end: bool  # whether a sentence must be given with its end token


def _json(path: Path) -> Any:
    return json.loads(path.read_bytes()) if path.exists() else {}


def _vocabulary(folder: Path) -> set[str]:
    for name in ("shared_vocabulary", "source_vocabulary"):
        if (path := folder / f"{name}.txt").exists():
            return set(path.read_text(encoding="utf-8").split("\n"))
        if (path := folder / f"{name}.json").exists():
            return set(_json(path))
    return set()


def _needs_end(folder: Path) -> bool:
    """Marian's converter has CTranslate2 add it; that of Transformers does not."""
    return not _json(folder / "config.json").get("add_source_eos", not (folder / "config.json").exists())


def _argos(folder: Path) -> _Layout:
    facts, pieces = _json(folder / "metadata.json"), folder / "sentencepiece.model"
    own = Pair(target_code(facts["from_code"]), target_code(facts["to_code"]))
    marks = _Marks(target=tuple(filter(None, [facts.get("target_prefix")])))
    return _Layout(folder / "model", pieces, lambda pair: marks if pair == own else None, False)


def _opus(folder: Path) -> _Layout:
    facts, vocabulary = _json(folder / "tokenizer_config.json"), _vocabulary(folder)
    named = re.search(r"opus-mt-(?:tc-[a-z]+-)?([a-z]{2,3})-([A-Za-z_]{2,})", folder.resolve().name)
    source, target = named.groups() if named else (facts.get("source_lang"), facts.get("target_lang"))
    if not source or not target:
        raise PrelectError(f"{folder} does not tell its languages; name the folder as in opus-mt-en-es")

    def marks(pair: Pair) -> _Marks | None:
        if source not in (pair.source, three_letters(pair.source), "mul"):
            return None
        codes = pair.target, three_letters(pair.target)
        tokens = [token for code in codes if (token := f">>{code}<<") in vocabulary]
        return _Marks(tuple(tokens[:1])) if tokens or target in codes else None

    return _Layout(folder, folder / "source.spm", marks, _needs_end(folder))


def _nllb(folder: Path) -> _Layout:
    languages = sorted(token for token in _vocabulary(folder) if re.fullmatch(r"[a-z]{3}_[A-Z][a-z]{3}", token))
    if not languages:
        raise PrelectError(f"{folder} is no OPUS-MT, NLLB or Argos model; give such a folder, with its tokenizer files")

    def token(code: str) -> str | None:
        own = [each for each in languages if each[:3] == _NLLB_CODES.get(code, three_letters(code))]
        script = langcodes.Language.get(code).maximize().script
        return next((each for each in own if each[4:] == script), next(iter(own), None))

    def marks(pair: Pair) -> _Marks | None:
        source, target = token(pair.source), token(pair.target)
        return _Marks((source,), (target,)) if source and target else None

    pieces = folder / "sentencepiece.bpe.model"
    if not pieces.exists() and (folder / "tokenizer.json").exists():
        pieces = folder / "tokenizer.json"
    return _Layout(folder, pieces, marks, _needs_end(folder))


def _splitter(path: Path) -> Callable[[str], list[str]]:
    if path.suffix == ".json":
        from tokenizers import Tokenizer

        tokenizer = Tokenizer.from_str(path.read_text(encoding="utf-8"))
        tokenizer.encode_special_tokens = True  # so that a sentence cannot hold a language's token
        return lambda text: list(tokenizer.encode(text, add_special_tokens=False).tokens)
    from sentencepiece import SentencePieceProcessor

    processor = SentencePieceProcessor(model_proto=path.read_bytes())
    return lambda text: list(processor.encode(text, out_type=str))


class Ct2Translator:
    def __init__(self, argument: str) -> None:
        self._folder = folder = Path(argument).expanduser()
        if not argument or not ((folder / "model.bin").is_file() or (folder / "model/model.bin").is_file()):
            raise PrelectError(f"{argument!r} has no CTranslate2 model; write ct2:DIR, for a folder with model.bin")
        family = _argos if (folder / "model").is_dir() else _opus if (folder / "source.spm").exists() else _nllb
        try:
            self._layout = family(folder)
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            raise PrelectError(f"the settings in {folder} are damaged; download the model again") from None
        if not self._layout.source_pieces.is_file():
            raise PrelectError(f"{folder} lacks {self._layout.source_pieces.name}; copy it from the original model")
        self._lock = threading.Lock()

    @cached_property
    def _loaded(self) -> tuple[Any, Callable[[str], list[str]]]:
        import ctranslate2

        try:
            model = ctranslate2.Translator(str(self._layout.weights), compute_type="auto", intra_threads=1)
            return model, _splitter(self._layout.source_pieces)
        except Exception as error:  # the tokenizers library raises no narrower one
            raise PrelectError(f"the model in {self._folder} cannot be loaded; download it again") from error

    def knows(self, pair: Pair) -> bool:
        return self._layout.marks(pair) is not None

    def translate(self, tasks: Sequence[Task], pair: Pair) -> list[str]:
        marks = self._layout.marks(pair) or _Marks()
        with self._lock:
            model, split = self._loaded
        pieces = [split(task.text.encode(errors="replace").decode()) for task in tasks]
        usable = {place: own for place, own in enumerate(pieces) if 0 < len(own) <= _MOST_PIECES}
        end = [_END] if self._layout.needs_end else []
        results = model.translate_batch(
            [[*marks.source, *own, *end] for own in usable.values()],
            target_prefix=[list(marks.target)] * len(usable) if marks.target else None,
            beam_size=_BEAM,
            max_batch_size=16,
            max_decoding_length=2 * max(map(len, usable.values()), default=0) + 20,
        )
        found = {
            place: result.hypotheses[0][len(marks.target) :] for place, result in zip(usable, results, strict=True)
        }
        return [_joined(found.get(place, ())) for place in range(len(tasks))]

    def close(self) -> None:
        self.__dict__.pop("_loaded", None)


def _joined(pieces: Sequence[str]) -> str:
    """SentencePiece marks a space with a low block, and may spell a rare letter in bytes."""
    parts = (
        bytes.fromhex(piece[3:5]) if re.fullmatch(r"<0x[0-9A-F]{2}>", piece) else piece.encode()
        for piece in pieces
        if piece != _UNKNOWN
    )
    return " ".join(b"".join(parts).decode(errors="ignore").replace("▁", " ").split())
