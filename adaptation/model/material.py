"""What reading and collecting leave behind: all that a model is built from. It is kept in the model's folder."""

import json
import os
import shutil
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
from scipy import sparse

from adaptation.errors import PrelectError
from adaptation.model import folder as names
from adaptation.model.folder import DocumentRecord, LectureModel, Slide
from adaptation.model.review import Review
from adaptation.ngram.sentences import Numbering
from adaptation.support.arrays import Floats
from adaptation.support.files import write_lines
from adaptation.text.corpus import Corpus


@dataclass(frozen=True)
class Material:
    slides: list[Slide]
    corpus: Corpus  # document 0 is the slides; a record's `number` is its document
    records: list[DocumentRecord]
    queries: int
    asked: dict[str, list[str]]  # by source, the queries that it was sent
    forms: dict[str, str]  # written forms that differ from the spoken one
    warnings: list[str]
    yields: list[dict[str, Any]]  # what each source gave
    stored: Path | None = None  # the folder that it was loaded from

    @classmethod
    def load(cls, model: LectureModel) -> Self:
        try:
            asked, forms = (json.loads((model.folder / name).read_bytes()) for name in (names.QUERIES, names.FORMS))
        except ValueError:
            raise PrelectError(f"{model.folder} is damaged; run `prelect adapt` again") from None
        corpus, counts = Corpus.load(model.folder / names.CORPUS), model.manifest["counts"]
        queries, yields = counts["queries"], counts.get("sources", [])
        warnings = list(model.manifest.get("warnings", ()))  # without that on typos, which each build finds anew
        return cls(model.slides, corpus, model.documents, queries, asked, forms, warnings, yields, model.folder)

    def judged(self, review: Review) -> "Material":
        """With each collected document kept or dropped as the review says. The corpus holds them all regardless."""

        def judge(record: DocumentRecord) -> DocumentRecord:
            kept = not review.excludes(record.address)
            return (
                replace(record, kept=kept, reason=None if kept else "excluded in review") if record.number else record
            )

        return replace(self, records=list(map(judge, self.records)))

    @property
    def collected_words(self) -> set[str]:
        """Those that some document has."""
        return {self.corpus.text.words[word] for word in np.unique(self.corpus.counts[1:].indices).tolist()}

    def working_corpus(self, slides: Sequence[Sequence[str]]) -> tuple[Corpus, sparse.csr_array]:
        """These sentences as document 0, then the kept documents; and which query found which of those."""
        kept = [record for record in self.records if record.kept]
        words = Numbering({word: number for number, word in enumerate(self.corpus.text.words)})
        first = words.number([word for sentence in slides for word in ("<s>", *sentence, "</s>")])
        documents = [self.corpus.document(record.number or 0) for record in kept]
        queries = Numbering()
        pairs = np.array(
            [(queries[query], column) for column, record in enumerate(kept) for query in record.queries], int
        )
        found = sparse.csr_array((np.ones(len(pairs)), tuple(pairs.reshape(-1, 2).T)), shape=(len(queries), len(kept)))
        return Corpus.from_encoded(list(words), [first, *documents]), found

    def save(self, folder: Path, closeness: Floats) -> dict[str, Any]:
        """`closeness` is that of the kept documents. Gives counts for the manifest."""
        if self.stored:
            _share(self.stored / names.CORPUS, folder / names.CORPUS)
            if (self.stored / names.DISPLAY).exists():
                _share(self.stored / names.DISPLAY, folder / names.DISPLAY)
        else:
            self.corpus.save(folder / names.CORPUS)
        similarity = iter(np.round(closeness, 5).tolist())
        records = (vars(record) | {"similarity": next(similarity) if record.kept else None} for record in self.records)
        write_lines(folder / names.DOCUMENTS, map(json.dumps, records))
        write_lines(folder / names.SLIDES, (json.dumps(asdict(slide)) for slide in self.slides))
        write_lines(folder / names.QUERIES, [json.dumps(self.asked, indent=1)])
        write_lines(folder / names.FORMS, [json.dumps(self.forms)])
        reasons = Counter(record.reason for record in self.records if not record.kept)
        return {
            "queries": self.queries,
            "sources": self.yields,
            "documents_kept": len(closeness),
            "documents_dropped": reasons.total(),
            "drop_reasons": dict(reasons.most_common()),
            "corpus_words": self.corpus.text.word_count,
        }


def _share(source: Path, target: Path) -> None:
    """Models never change, so two can share a file where the file system allows it."""
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)
