"""A ZIM file, such as Kiwix's offline Wikipedia. libzim is under the GPL, so it comes with the `zim` extra."""

import threading
from pathlib import Path

from adaptation.collection.extraction import main_text
from adaptation.collection.sources.base import Budget, Hit, Results
from adaptation.collection.sources.pages import query_words
from adaptation.collection.web.errors import FetchError
from adaptation.errors import PrelectError, require_file

_PAGE_SIZE = 50
_MOST_BYTES = 20 << 20


class ZimSource:
    remote = False
    budget = Budget()

    def __init__(self, path: Path) -> None:
        try:
            import libzim
        except ImportError:
            raise PrelectError("reading ZIM files needs libzim; install the zim extra (pip install '.[zim]')") from None
        require_file(path)
        try:
            self._archive = libzim.Archive(path)
        except RuntimeError:
            raise PrelectError(f"{path} is damaged or is not a ZIM file; download it again") from None
        self.name, self.label = f"zim:{path}", path.name
        self._libzim, self._file = libzim, path.name
        self._lock = threading.Lock()  # libzim's searches are not thread-safe

    def lane(self, hit: Hit | None) -> str:
        return self.name

    def search(self, query: str, page: int) -> Results:
        """Through the full-text index, or through the titles in a file that has none."""
        words = " ".join(query_words(query))
        try:
            with self._lock:
                if self._archive.has_fulltext_index:
                    found = self._libzim.Searcher(self._archive).search(self._libzim.Query().set_query(words))
                else:
                    found = self._libzim.SuggestionSearcher(self._archive).suggest(words)
                items = [
                    self._archive.get_entry_by_path(path).get_item()
                    for path in found.getResults(page * _PAGE_SIZE, _PAGE_SIZE)
                ]
        except (RuntimeError, KeyError):
            raise FetchError("the file's index is damaged") from None
        return Results(
            tuple(Hit(f"{self._file}#{item.path}", item.title, key=item.path) for item in items),
            len(items) == _PAGE_SIZE,
        )

    def fetch(self, hit: Hit) -> str:
        try:
            with self._lock:
                item = self._archive.get_entry_by_path(hit.key).get_item()
                if item.size > _MOST_BYTES:
                    raise FetchError("too large")
                body, kind = bytes(item.content), item.mimetype
        except (RuntimeError, KeyError):
            raise FetchError("the article is missing or damaged") from None
        return main_text(body, kind)
