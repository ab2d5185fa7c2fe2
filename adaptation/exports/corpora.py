"""The lexicon with the n-grams, and the text that they were trained on."""

import re
import tempfile
import zipfile
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import numpy as np

from adaptation.model.folder import CORPUS, LectureModel
from adaptation.ngram.arpa_reader import read_arpa
from adaptation.ngram.arpa_writer import write_arpa
from adaptation.ngram.pruning import prune
from adaptation.ngram.sentences import BOS, EOS
from adaptation.text.corpus import Corpus
from adaptation.text.files import read_text
from adaptation.text.languages import profile_for
from adaptation.text.languages.profile import table
from adaptation.text.normalizer import Normalizer

_ARPA_BYTES = 100_000_000  # a decoding graph is hard to compile from more
_VOSK_BYTES = 5_000_000  # its recipe mixes the text in at a fixed weight, so more would only dilute the closest
# The phones of vosk-model-en-us-0.22 are SAMPA's. CMUdict's other phones are the same in lower case.
_SAMPA = table(
    """
    AA A; AE {; AH @; AO O; AW aU; AY aI; EH E; ER 3`; EY eI; IH I; IY i; OW oU; OY OI; UH U; UW u;
    CH tS; DH D; HH h; JH dZ; NG N; SH S; TH T; Y j; ZH Z
    """
)
_TEXT_BYTES = 200_000_000  # Azure's limit, and Amazon's for tuning text


def kaldi(model: LectureModel, path: Path) -> None:
    """A ZIP of `lexicon.txt`, where a variant repeats its word, and `lm.arpa`."""
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        tempfile.TemporaryDirectory() as scratch,
    ):
        archive.writestr("lexicon.txt", _lexicon(model))
        arpa = model.arpa
        if (size := arpa.stat().st_size) > _ARPA_BYTES:
            ngrams = read_arpa(arpa)
            smaller = prune(ngrams, most_ngrams=int(0.9 * sum(ngrams.counts) * _ARPA_BYTES / size))
            write_arpa(smaller, arpa := Path(scratch, "lm.arpa"))
        archive.write(arpa, "lm.arpa")


def vosk(model: LectureModel, path: Path) -> None:
    """A ZIP of the two files that a Vosk model's compile package takes: `db/extra.txt` and `db/extra.dic`.

    Its recipe guesses a pronunciation for each word of the text that it lacks. So the text has only words of the
    vocabulary, and the dictionary only pronunciations that a guess would miss, and only for the English model.
    """
    vocabulary, normalizer = set(model.vocabulary), Normalizer(profile_for(model.language))
    terms = [" ".join(normalizer.words(term.display)) for term in model.terms if term.origin != "documents"]
    sentences = [*terms, *b"".join(_documents(model, _VOSK_BYTES)).decode().splitlines()]
    runs = (groupby(sentence.split(), vocabulary.__contains__) for sentence in sentences)
    lines = [" ".join(words) for run in runs for known, words in run if known]
    used = {word for line in lines for word in line.split()} if model.language == "en" else set()
    special = {entry.word for entry in model.entries if entry.pronunciation in ("review", "acronym", "compound")}
    special &= used
    entries = [line.split() for line in _lexicon(model).splitlines() if line.partition(" ")[0] in special]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("db/extra.txt", "".join(f"{line}\n" for line in lines))
        archive.writestr("db/extra.dic", "".join(f"{word} {_in_sampa(phones)}\n" for word, *phones in entries))


def _in_sampa(phones: list[str]) -> str:
    return " ".join(_SAMPA.get(phone, phone.lower()) for phone in phones)


def _lexicon(model: LectureModel) -> str:
    """A variant repeats its word."""
    return re.sub(r"(?m)^(\S+)\(\d+\) ", r"\1 ", read_text(model.lexicon))


def text(model: LectureModel, path: Path) -> None:
    with path.open("wb") as file:
        file.writelines(_documents(model, _TEXT_BYTES))


def _documents(model: LectureModel, room: int) -> Iterator[bytes]:
    """In spoken form, a sentence a line: the slides, then the kept documents, the closest first."""
    corpus = Corpus.load(model.folder / CORPUS)
    spelled = np.array([f"{word} " for word in corpus.text.words], object)
    spelled[BOS], spelled[EOS] = "", "\n"
    kept = sorted((record for record in model.documents if record.kept), key=lambda record: -(record.similarity or 0))
    for number in [0, *(record.number for record in kept if record.number)]:
        lines = "".join(spelled[corpus.document(number)]).replace(" \n", "\n").encode()
        yield lines[: lines.rfind(b"\n", 0, room) + 1]
        room -= len(lines)
        if room < 0:
            break
