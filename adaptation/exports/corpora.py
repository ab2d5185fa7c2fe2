"""The lexicon with the n-grams, and the text that they were trained on."""

import re
import tempfile
import zipfile
from pathlib import Path

import numpy as np

from adaptation.model_folder import CORPUS, LectureModel
from adaptation.ngram.arpa_reader import read_arpa
from adaptation.ngram.arpa_writer import write_arpa
from adaptation.ngram.pruning import prune
from adaptation.ngram.sentences import BOS, EOS
from adaptation.text.corpus import Corpus
from adaptation.text.files import read_text

_ARPA_BYTES = 100_000_000  # Vosk's advice
_TEXT_BYTES = 200_000_000  # Azure's limit, and Amazon's for tuning text


def kaldi(model: LectureModel, path: Path) -> None:
    """A ZIP of `lexicon.txt`, where a variant repeats its word, and `lm.arpa`."""
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        tempfile.TemporaryDirectory() as scratch,
    ):
        archive.writestr("lexicon.txt", re.sub(r"(?m)^(\S+)\(\d+\) ", r"\1 ", read_text(model.lexicon)))
        arpa = model.arpa
        if (size := arpa.stat().st_size) > _ARPA_BYTES:
            ngrams = read_arpa(arpa)
            smaller = prune(ngrams, most_ngrams=int(0.9 * sum(ngrams.counts) * _ARPA_BYTES / size))
            write_arpa(smaller, arpa := Path(scratch, "lm.arpa"))
        archive.write(arpa, "lm.arpa")


def text(model: LectureModel, path: Path) -> None:
    """In spoken form, a sentence a line: the slides, then the kept documents, the closest first."""
    corpus = Corpus.load(model.folder / CORPUS)
    spelled = np.array([f"{word} " for word in corpus.text.words], object)
    spelled[BOS], spelled[EOS] = "", "\n"
    kept = sorted((record for record in model.documents if record.kept), key=lambda record: -(record.similarity or 0))
    with path.open("wb") as file:
        for number in [0, *(record.number for record in kept if record.number)]:
            lines = "".join(spelled[corpus.document(number)]).replace(" \n", "\n").encode()
            room = _TEXT_BYTES - file.tell()
            file.write(lines[: lines.rfind(b"\n", 0, room) + 1])
            if len(lines) > room:
                break
