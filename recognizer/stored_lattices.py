"""A transcript from lattices in files, whichever recognizer wrote them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from adaptation.errors import PrelectError, Unreadable
from adaptation.model.folder import LectureModel
from adaptation.text.files import read_text
from recognizer.biasing.bias import Boost
from recognizer.biasing.lecture import Lecture
from recognizer.biasing.ngrams import FullNgrams
from recognizer.lattice.confidence import POSTERIOR, rejoined, words_of
from recognizer.lattice.expansion import rescored
from recognizer.lattice.graph import Lattice, Scales
from recognizer.lattice.network import confusion_network
from recognizer.lattice.slf import read_slf
from recognizer.transcript import Transcript, Word

_LEAST_POSTERIOR, _MOST_LINKS = 1e-6, 20_000
_MOST_BYTES = 100 << 20


def decode_lattices(paths: Sequence[Path], model: LectureModel | None, weight: float, consensus: bool) -> Transcript:
    """With a model, its n-grams replace the lattices' language scores, and count `weight` times the acoustic ones."""
    lecture = Lecture(model) if model else None
    words: list[Word] = []
    end = 0.0
    files = [file for path in paths for file in _files(path)]
    for file in files:
        lattice = _read(file)
        if lattice.times[0] < end - 1:  # it counts from its own start
            lattice = replace(lattice, times=tuple(end + time for time in lattice.times))
        if lecture:
            lattice = rescored(lattice, FullNgrams(lecture, Boost()), Scales(weight, 0, 1 / max(weight, 1)))
        network = confusion_network(lattice.pruned(_LEAST_POSTERIOR, _MOST_LINKS), consensus)
        words += rejoined(words_of(network, POSTERIOR))
        end = max(end, *lattice.times)
    return Transcript(tuple(words), end, language=model.language if model else None, name=paths[0].stem)


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    if found := sorted(file for file in path.glob("[!.]*") if {".slf", ".lat"} & set(file.suffixes)):
        return found
    raise PrelectError(f"{path} has no .slf or .lat file in it; name the lattices, or the folder of one engine")


def _read(path: Path) -> Lattice:
    if path.is_file() and path.stat().st_size > _MOST_BYTES:
        raise PrelectError(f"{path} is over {_MOST_BYTES >> 20} MB; prune the lattice, or split the recording")
    try:
        return read_slf(read_text(path))
    except Unreadable as fault:
        raise PrelectError(f"{path} {fault.cause}; {fault.remedy}") from None
