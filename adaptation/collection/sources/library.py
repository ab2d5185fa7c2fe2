"""A local collection of documents, indexed with tantivy."""

import threading
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import tantivy

from adaptation.collection.sources.base import Budget, Hit, Results
from adaptation.errors import PrelectError
from adaptation.support.files import read_manifest, write_manifest
from adaptation.text.identification import identify

KIND, VERSION = "library", 1
_PAGE_SIZE = 50
_STEMMED = {"en": "english", "de": "german", "fr": "french"}
_OTHER = "other"  # the field of every other language, and of documents too short to tell


@dataclass(frozen=True)
class Entry:
    address: str
    title: str
    text: str


def _analyzers(index: tantivy.Index) -> dict[str, tantivy.TextAnalyzer]:
    """Each language has a field of its own, which both limits a search to it and stems its words."""
    analyzers = {}
    for field in (*_STEMMED, _OTHER):
        builder = tantivy.TextAnalyzerBuilder(tantivy.Tokenizer.simple())
        builder = builder.filter(tantivy.Filter.remove_long(60)).filter(tantivy.Filter.lowercase())
        analyzers[field] = (
            builder.filter(tantivy.Filter.stemmer(_STEMMED[field])) if field in _STEMMED else builder
        ).build()
        index.register_tokenizer(field, analyzers[field])
    return analyzers


def write_library(folder: Path, entries: Iterable[Entry]) -> int:
    """Index the entries into an empty folder, and give their number."""
    schema = tantivy.SchemaBuilder()
    for name in ("address", "title", "text"):
        schema.add_bytes_field(name, stored=True)
    for field in (*_STEMMED, _OTHER):
        schema.add_text_field(field, tokenizer_name=field, index_option="freq")
    (folder / "index").mkdir()
    index = tantivy.Index(schema.build(), path=str(folder / "index"))
    _analyzers(index)
    writer = index.writer(400_000_000, 1)  # one thread keeps the documents' order, and so the order of equal hits
    count = 0
    try:
        for entry in entries:
            document = tantivy.Document()
            for name, value in vars(entry).items():
                document.add_bytes(name, value.encode())
            language = identify(entry.text)
            document.add_text(language if language in _STEMMED else _OTHER, f"{entry.title}\n{entry.text}")
            writer.add_document(document)
            count += 1
        writer.commit()
    finally:
        writer.wait_merging_threads()
    write_manifest(folder, KIND, VERSION, {"documents": count})
    return count


class LibrarySource:
    remote = False
    budget = Budget()

    def __init__(self, folder: Path, language: str) -> None:
        read_manifest(folder, KIND, VERSION, "library build")
        self.name, self.label = f"library:{folder}", f"the library {folder.absolute().name}"
        self._damaged = PrelectError(f"the library {folder} is damaged; run `prelect library build` again")
        try:
            index = tantivy.Index.open(str(folder / "index"))
        except ValueError:
            raise self._damaged from None
        self._analyzers = {
            field: analyzer for field, analyzer in _analyzers(index).items() if field in (language, _OTHER)
        }
        self._schema, self._searcher = index.schema, index.searcher()
        self._hits: dict[str, Hit] = {}
        self._lock = threading.Lock()  # analyzers keep state

    def lane(self, hit: Hit | None) -> str:
        return self.name

    def search(self, query: str, page: int) -> Results:
        with self._lock:
            terms = {field: analyzer.analyze(query) for field, analyzer in self._analyzers.items()}
        alternatives = [(tantivy.Occur.Should, self._all_of(field, words)) for field, words in terms.items() if words]
        found = self._searcher.search(
            tantivy.Query.boolean_query(alternatives), _PAGE_SIZE, False, offset=page * _PAGE_SIZE
        )
        hits = tuple(self._hit(f"{place.segment_ord} {place.doc}") for _, place in found.hits)
        return Results(hits, len(hits) == _PAGE_SIZE)

    def fetch(self, hit: Hit) -> str:
        return self._stored(hit.key, "text")[0]

    def _all_of(self, field: str, words: list[str]) -> tantivy.Query:
        terms = [tantivy.Query.term_query(self._schema, field, word, "freq") for word in words]
        return tantivy.Query.boolean_query([(tantivy.Occur.Must, term) for term in terms])

    def _hit(self, key: str) -> Hit:
        if key not in self._hits:
            address, title, text = self._stored(key, "address", "title", "text")
            self._hits[key] = Hit(address, title, text[:300], key)
        return self._hits[key]

    def _stored(self, key: str, *names: str) -> list[str]:
        try:
            document = self._searcher.doc(tantivy.DocAddress(*map(int, key.split())))
        except ValueError:
            raise self._damaged from None
        return [bytes(document[name][0]).decode() for name in names]
