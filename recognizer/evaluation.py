"""Scoring a lecture model or a transcript against what was really said."""

import html
import re
from pathlib import Path

import jiwer
import wordfreq

from adaptation.errors import PrelectError
from adaptation.model.folder import LectureModel
from adaptation.ngram.queries import load_kenlm
from adaptation.text.files import read_text
from adaptation.text.languages import profile_for
from adaptation.text.normalizer import Normalizer

_TERM_ZIPF = 3.6  # a term is rarer than about four in a million words of general text
_TIMING = re.compile(r"^[ \t]*(?:\d+:)?\d\d:\d\d[.,]\d+[ \t]*-->.*\n?", re.MULTILINE)


def spoken_text(path: Path) -> str:
    """The words of a text, VTT or SRT file, which may be empty."""
    text = "" if path.is_file() and not path.stat().st_size else read_text(path)
    if not text.lstrip().startswith("WEBVTT") and not _TIMING.search(text):
        return text
    cues = (_TIMING.split(block)[1:] for block in re.split(r"\n\s*\n", text))
    return html.unescape(re.sub(r"<[^>\n]*>", "", " ".join(" ".join(part.split()) for cue in cues for part in cue)))


def _reference(path: Path, normalizer: Normalizer) -> list[list[str]]:
    if sentences := normalizer.sentences(spoken_text(path)):
        return sentences
    raise PrelectError(f"the reference {path} has no words in it; give a transcript of what was said")


def score_model(model: LectureModel, reference: Path) -> dict[str, float]:
    """The percentage of words outside the vocabulary, and perplexity over the rest and the sentence ends."""
    sentences = _reference(reference, Normalizer(profile_for(model.language)))
    ngrams = load_kenlm(model.arpa)
    known = [score for words in sentences for score, _, unknown in ngrams.full_scores(" ".join(words)) if not unknown]
    words = sum(map(len, sentences))
    return {
        "words": words,
        "oov": round(100 * (words + len(sentences) - len(known)) / words, 4),
        "perplexity": round(10 ** (-sum(known) / len(known)), 4),
    }


def score_transcript(hypothesis: Path, reference: Path, language: str) -> dict[str, float]:
    """Word errors, and errors on rare words, with both texts in spoken form."""
    normalizer = Normalizer(profile_for(language))
    said = [word for sentence in _reference(reference, normalizer) for word in sentence]
    heard = normalizer.words(spoken_text(hypothesis))
    result = jiwer.process_words(" ".join(said), " ".join(heard))

    def terms(words: list[str]) -> int:
        code = normalizer.profile.code
        return sum(word.isalpha() and wordfreq.zipf_frequency(word, code) < _TERM_ZIPF for word in words)

    right = sum(terms(said[run.ref_start_idx : run.ref_end_idx]) for run in result.alignments[0] if run.type == "equal")
    return {
        "words": len(said),
        "errors": result.substitutions + result.deletions + result.insertions,
        "wer": round(100 * result.wer, 4),
        "terms": terms(said),
        "missed_terms": terms(said) - right,
        "false_terms": terms(heard) - right,
    }
