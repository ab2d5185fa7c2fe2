"""The topic-independent language model that a lecture's own models are mixed with."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from adaptation.errors import PrelectError, require_file
from adaptation.ngram.kneser_ney import estimate
from adaptation.ngram.model import BackoffModel, Level, log, power
from adaptation.ngram.pruning import prune
from adaptation.ngram.sentences import MARKERS, Sentences, word_list
from adaptation.ngram.sphinx_trie import read_sphinx_trie
from adaptation.progress import Progress, Reporter, silent
from adaptation.support.arrays import Floats, Ints
from adaptation.support.files import (
    atomic_folder,
    cached_folder,
    checksum,
    load_arrays,
    packaged,
    read_manifest,
    save_arrays,
    write_manifest,
)
from adaptation.text.files import read_blocks
from adaptation.text.languages import profile_for
from adaptation.text.languages.profile import Profile
from adaptation.text.normalizer import Normalizer

KIND, VERSION = "background", 2  # version 1 kept no text
_TEXT = "text.npz"
_MOST_NGRAMS = 20_000_000  # bounds the time and memory of every later adaptation


@dataclass(frozen=True)
class Background:
    model: BackoffModel
    frequencies: dict[str, float]  # of its words; Kneser-Ney unigrams are not frequencies
    identity: dict[str, str]
    text: Sentences | None  # what it was trained on, if its folder has that


def load_background(folder: Path | None, profile: Profile, others: Sequence[Path] = ()) -> Background:
    """The background in the folder, or else the first of the others that is in the language, or else the default."""
    folder = folder or next((other for other in others if language_of(other) == profile.code), None)
    folder = folder or cached_folder(
        f"background-{profile.code}-{VERSION}{profile.edition}", partial(_make_default, profile)
    )
    manifest = read_manifest(folder, KIND, VERSION, "background build")
    if manifest["language"] != profile.code:
        raise PrelectError(
            f"the background {folder} is for the language {manifest['language']}, and the lecture is {profile.code}; "
            "change --language or --background"
        )
    model = BackoffModel.load(folder / "ngrams.npz")
    shares = load_arrays(folder / "frequencies.npz")["shares"].tolist()
    frequencies = dict(zip(model.words[len(MARKERS) :], shares, strict=True))
    text = Sentences(model.words, load_arrays(folder / _TEXT)["tokens"]) if (folder / _TEXT).exists() else None
    return Background(model, frequencies, {name: manifest[name] for name in ("origin", "sha256")}, text)


def language_of(folder: Path) -> str:
    return str(read_manifest(folder, KIND, VERSION, "background build")["language"])


def build_background(
    folder: Path | str, texts: Sequence[Path | str], language: str = "en", order: int = 4, report: Reporter = silent
) -> int:
    """Train a background on ordinary text, best of all transcribed speech, and give its number of words."""
    normalizer = Normalizer(profile_for(language))
    paths = [file for path in map(Path, texts) for file in _text_files(path)]
    with atomic_folder(Path(folder), KIND) as draft:
        parts: list[Ints] = [np.zeros(0, np.int32)]
        for done, path in enumerate(paths):
            report(Progress("normalizing", done, len(paths)))
            parts += map(normalizer.encode, read_blocks(path))
        text = Sentences.from_numbered(list(normalizer.numbering), np.concatenate(parts)).compact()
        del parts
        if not text.word_count:
            raise PrelectError("the texts have no words in them; give transcripts or other running text")
        report(Progress("training"))
        model = prune(estimate(text, order), most_ngrams=_MOST_NGRAMS)
        save_arrays(draft / _TEXT, {"tokens": text.tokens})
        _write(draft, model, np.bincount(text.tokens), normalizer.profile.code, f"{text.word_count} words of text")
    return text.word_count


def _text_files(path: Path) -> list[Path]:
    if path.is_dir():
        return sorted(file for file in path.rglob("*.txt*") if file.is_file() and not file.name.startswith("."))
    require_file(path)
    return [path]


def _make_default(profile: Profile, folder: Path) -> None:
    """For English, pocketsphinx's trigrams; for any other language, wordfreq's unigrams."""
    if profile.code != "en":
        words = word_list(filter(profile.spells, profile.frequencies))
        shares = np.array([1e-3, 0, 0.06, *(profile.frequencies[word] for word in words[len(MARKERS) :])])
        _write(
            folder, BackoffModel(words, (Level.unigrams(log(shares)),)).normalized(), shares, profile.code, "wordfreq"
        )
        return
    model = read_sphinx_trie(packaged("pocketsphinx", "model/en-us/en-us.lm.bin"))
    _write(folder, model, power(model.levels[0].logprob), "en", "pocketsphinx en-us.lm.bin")


def _write(folder: Path, model: BackoffModel, counts: Floats | Ints, language: str, origin: str) -> None:
    model.save(folder / "ngrams.npz")
    save_arrays(folder / "frequencies.npz", {"shares": counts[len(MARKERS) :] / counts[len(MARKERS) :].sum()})
    fields = {"language": language, "origin": origin, "sha256": checksum(folder / "ngrams.npz"), "ngrams": model.counts}
    write_manifest(folder, KIND, VERSION, fields)
