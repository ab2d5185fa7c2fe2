"""`prelect translate` and `prelect glossary`."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from adaptation.errors import PrelectError, require_file
from adaptation.progress import Progress
from adaptation.settings import Settings
from api.cli.console import Console
from api.cli.contact import remembered_contact, with_contact
from api.cli.parser import Commands, Options, command, positive
from recognizer.translation import USAGE, open_translator

if TYPE_CHECKING:
    from recognizer.translation.captions import Sentence
    from recognizer.translation.holding import Interpreter

_SPEECH = ".opus"
_SUFFIXES = ".vtt", ".srt", ".txt", ".json", _SPEECH
_BATCH = 16  # sentences
_MOST_WARNINGS = 20
_GLOSSARY_TERMS = 200


def register(commands: Commands) -> None:
    parser = command(commands, "translate", "translate a transcript, and keep the lecture's terms", translate)
    add = parser.add_argument
    add("transcript", type=Path, metavar="TRANSCRIPT", help="WebVTT, SRT or Prelect's JSON")
    add("--to", required=True, metavar="L", help="a language's code, such as es")
    add("--translator", required=True, metavar="SPEC", help=USAGE)
    add("--out", required=True, type=Path, metavar="FILE", help=".vtt, .srt, .txt, .json, or .opus for speech")
    add("--model", type=Path, metavar="MODEL", help="the lecture's, for its names and its slides")
    add("--glossary", type=Path, metavar="FILE.csv", help="terms and their translations")
    add("--language", metavar="L", help="the transcript's (default: the model's, or detected)")
    add("--piper-voice", type=Path, metavar="FILE.onnx", help="for speech (default: espeak-ng)")

    parser = command(commands, "glossary", "look up a lecture's terms in Wikipedia's language links", glossary)
    add = parser.add_argument
    add("model", type=Path, metavar="MODEL", help="a folder from `adapt`")
    add("--to", required=True, action="append", metavar="L", help="a language's code; may be repeated")
    add("--out", required=True, type=Path, metavar="FILE.csv", help="to review, and then to give to `translate`")
    add("--wiki", default="", metavar="URL", help="another MediaWiki than Wikipedia")
    add("--terms", type=positive, default=_GLOSSARY_TERMS, metavar="N", help="of the leading ones (default: 200)")
    parser.setting("--contact", metavar="ADDRESS", help="your e-mail or web address, which Wikipedia sees")


def translate(options: Options, console: Console) -> None:
    from adaptation.support.files import atomic_file
    from recognizer.output.writers import write_transcript
    from recognizer.translation.captions import captioned, sentences_of
    from recognizer.translation.files import read_transcript
    from recognizer.translation.speech import Espeak, Piper, Voice, write_speech

    suffix = options.out.suffix.lower()
    if suffix not in _SUFFIXES or (options.piper_voice and suffix != _SPEECH):
        allowed = _SPEECH if options.piper_voice else ", ".join(_SUFFIXES)
        raise PrelectError(f"the name {options.out.name!r} gives no fitting format; end it in {allowed}")
    if options.out.resolve() == options.transcript.resolve():
        raise PrelectError("--out would replace the original; name another file")
    original = read_transcript(options.transcript)
    interpreter = _interpreter(options, original.language)
    pair = interpreter.pair
    voice: Voice | None = None
    if suffix == _SPEECH:
        voice = Piper(options.piper_voice, pair.target) if options.piper_voice else Espeak(pair.target)
    with closing(interpreter.translator):
        sentences, warnings = _translated(sentences_of(original.words, pair.source), interpreter, console)
    if voice:
        with atomic_file(options.out) as draft:
            write_speech(sentences, original.duration, voice, draft, console.report)
    else:
        like = replace(original, language=pair.target, warnings=tuple(warnings))
        write_transcript(captioned(sentences, like, names_in_text=suffix == ".srt"), options.out)
    console.warn(warnings[:_MOST_WARNINGS])
    if warnings[_MOST_WARNINGS:]:
        console.warn([f"and {len(warnings) - _MOST_WARNINGS} more such sentences, which a .json result lists"])


def _interpreter(options: Options, detected: str | None) -> "Interpreter":
    from adaptation.model.display import Display
    from adaptation.model.folder import DISPLAY, LectureModel
    from adaptation.text.languages import language_name, profile_for
    from recognizer.translation.base import Pair, target_code
    from recognizer.translation.glossary_files import MOST_BYTES, read_glossaries
    from recognizer.translation.holding import Interpreter
    from recognizer.translation.terms import Terms

    model = LectureModel(options.model) if options.model else None
    source = options.language or (model.language if model else detected)
    if not source:
        raise PrelectError(f"the language of {options.transcript} is not clear; name it with --language")
    pair, translator = Pair(profile_for(source).code, target_code(options.to)), open_translator(options.translator)
    if pair.source == pair.target:
        raise PrelectError(f"the transcript is in {language_name(pair.target)} already; check --to and --language")
    if not translator.knows(pair):
        names = f"{language_name(pair.source)} into {language_name(pair.target)}"
        raise PrelectError(f"this translator does not translate {names}; install that pair, or name another")
    entries = {}
    if options.glossary:
        require_file(options.glossary)
        with options.glossary.open("rb") as file:
            entries = read_glossaries(file.read(MOST_BYTES + 1), pair.source, [pair.target])[pair.target]
    terms = Terms(pair.source, entries, (term.display for term in model.terms) if model else ())
    return Interpreter(translator, pair, terms, tuple(Display(model.folder / DISPLAY).index().faces) if model else ())


def _translated(
    sentences: list["Sentence"], interpreter: "Interpreter", console: Console
) -> tuple[list["Sentence"], list[str]]:
    texts, translated, warnings = [sentence.text for sentence in sentences], list["Sentence"](), []
    for first in range(0, len(texts), _BATCH):
        batch = slice(first, first + _BATCH)
        results = interpreter.translate(texts[batch], ["", *texts][batch])
        for sentence, result in zip(sentences[batch], results, strict=True):
            translated.append(replace(sentence, text=result.text))
            place = f"the sentence at {int(sentence.start) // 60}:{int(sentence.start) % 60:02}"
            if not result.translated:
                warnings.append(f"{place} is not translated, because the translator gave nothing usable")
            elif result.missed:
                warnings.append(f"{place} lacks {', '.join(result.missed)}")
        console.report(Progress("translating", len(translated), len(texts)))
    return translated, warnings


def checked_targets(specs: Sequence[str], languages: Sequence[str]) -> tuple[str, ...]:
    """The codes of a service's languages. Each of its translators must be of some use."""
    from adaptation.text.languages import languages as spoken
    from recognizer.translation.base import Pair, target_code

    targets = tuple(dict.fromkeys(map(target_code, languages)))
    for spec in specs:
        translator = open_translator(spec)
        if not any(translator.knows(Pair(source, target)) for source in spoken() for target in targets):
            name = spec.partition(":")[0]
            raise PrelectError(f"the translator {name} knows no language of --translate-to; name one that it has")
    return targets


def glossary(options: Options, console: Console) -> None:
    from adaptation.collection.language_links import mine_glossary
    from adaptation.model.folder import LectureModel
    from adaptation.support.files import atomic_file
    from recognizer.translation.base import target_code
    from recognizer.translation.glossary_files import write_glossaries

    if options.out.is_file():
        raise PrelectError(f"{options.out} exists, and may hold your corrections; name another file, or delete it")
    model, targets = LectureModel(options.model), list(map(target_code, options.to))
    source = f"wikipedia:{options.wiki}" if options.wiki else "wikipedia"
    settings = with_contact(Settings(sources=(source,), contact=options.contact or remembered_contact() or ""), console)
    terms = [term.display for term in model.terms if term.score][: options.terms]
    found = {target: mine_glossary(terms, model.language, target, settings) for target in targets}
    with atomic_file(options.out) as draft:
        draft.write_bytes(write_glossaries(found).encode())
    for target, entries in found.items():
        console.result(f"{target}: {sum(map(bool, entries.values()))} of {len(terms)} terms have a translation")
