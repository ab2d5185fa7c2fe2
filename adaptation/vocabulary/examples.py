"""Where each word of a model's vocabulary was seen."""

from collections import defaultdict

import numpy as np

from adaptation.model.folder import CORPUS, LectureModel
from adaptation.ngram.sentences import BOS, EOS, word_ids
from adaptation.support.arrays import Ints
from adaptation.support.compiled import compiled
from adaptation.text.corpus import Corpus
from adaptation.text.languages import profile_for
from adaptation.text.normalizer import Normalizer

_SLIDES, _SENTENCES = 3, 2  # for each word
_REACH = 9  # words on either side


def slide_examples(model: LectureModel) -> dict[str, list[tuple[str, int, str]]]:
    """The file, number and sentence of the first slides that have each word."""
    normalizer = Normalizer(profile_for(model.language))
    found: defaultdict[str, list[tuple[str, int, str]]] = defaultdict(list)
    for slide in model.slides:
        seen = set()
        for sentence in normalizer.tokenize(slide.text):
            for place, token in enumerate(sentence):
                for word in token.words:
                    if word not in seen and len(found[word]) < _SLIDES:
                        seen.add(word)
                        near = sentence[max(0, place - _REACH) : place + _REACH + 1]
                        found[word].append((slide.file, slide.number, " ".join(other.written for other in near)))
    return dict(found)


def document_examples(model: LectureModel) -> dict[str, list[tuple[str, int]]]:
    """Sentences in spoken form from the closest documents that have each word, each with its document's number."""
    corpus = Corpus.load(model.folder / CORPUS)
    kept = sorted((record for record in model.documents if record.kept), key=lambda record: -(record.similarity or 0))
    order = np.array([record.number for record in kept], np.int64)
    spans = _first_uses(corpus.text.tokens, corpus.bounds, order, len(corpus.text.words))
    written = np.array(corpus.text.words, object)
    rows = word_ids(model.vocabulary, corpus.text.words)
    written[rows[rows >= 0]] = [entry.written for entry, row in zip(model.entries, rows, strict=True) if row >= 0]
    return {
        word: [
            (" ".join(written[corpus.text.tokens[start:end]]), document)
            for document, start, end in spans[row].tolist()
            if document
        ]
        for word, row in zip(model.vocabulary, rows.tolist(), strict=True)
        if row >= 0
    }


@compiled
def _first_uses(tokens: Ints, bounds: Ints, order: Ints, words: int) -> Ints:
    """For each word, in the first documents that have it: the document, and where its surroundings start and end."""
    spans = np.zeros((words, _SENTENCES, 3), np.int64)
    count = np.zeros(words, np.int8)
    for document in order:
        for place in range(bounds[document], bounds[document + 1]):
            word = tokens[place]
            if (
                word > EOS
                and count[word] < _SENTENCES
                and (count[word] == 0 or spans[word, count[word] - 1, 0] != document)
            ):
                start, end = place, place + 1
                while start > place - _REACH and tokens[start - 1] != BOS:
                    start -= 1
                while end <= place + _REACH and tokens[end] != EOS:
                    end += 1
                spans[word, count[word]] = document, start, end
                count[word] += 1
    return spans
