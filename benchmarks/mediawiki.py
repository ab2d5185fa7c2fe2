"""Debian's MediaWiki on loopback, filled with given articles. The tests use it too."""

import json
import lzma
import sqlite3
import subprocess
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from xml.sax.saxutils import escape

from benchmarks.processes import free_port, running

HOME = Path("/usr/share/mediawiki")
_PAGE = """<page><title>{title}</title><ns>0</ns><id>{number}</id><revision><id>{number}</id>
<timestamp>2026-01-01T00:00:00Z</timestamp><contributor><ip>127.0.0.1</ip></contributor>
<model>wikitext</model><format>text/x-wiki</format><text xml:space="preserve">{text}</text></revision></page>
"""
_SETTINGS = """
$wgJobRunRate = 0;
$wgMaxArticleSize = 8192;
$wgAPIMaxResultSize = (int)(getenv('MOST_REPLY_BYTES') ?: 8388608);
"""


def wikipedia_articles(data: Path, pattern: str = "wikipedia-*") -> Iterator[tuple[str, str]]:
    """The titles and texts of the English Wikipedia's part of `data/web`."""
    seen = set()
    for shard in sorted(data.glob(f"web/{pattern}.jsonl.xz")):
        with lzma.open(shard) as lines:
            for record in map(json.loads, lines):
                title = record["title"].translate(str.maketrans("#<>[]|{}:", "         "))[:200]
                if title.lower() not in seen:
                    seen.add(title.lower())
                    yield title, record["text"]


def install_wiki(folder: Path, articles: Iterable[tuple[str, str]], languages: Sequence[str] = ()) -> Path:
    """A wiki on SQLite with MediaWiki's own search. One that is complete in this folder is used again.

    Its articles can have language links to the `languages`.
    """
    if (folder / "complete").exists():
        return folder
    folder.mkdir(parents=True, exist_ok=True)
    for stale in folder.glob("*.*"):
        stale.unlink()

    def maintain(script: str, *arguments: object) -> None:
        subprocess.run(["php", HOME / "maintenance" / script, *map(str, arguments)], check=True, capture_output=True)

    database = "--dbtype=sqlite", f"--dbpath={folder}", f"--confpath={folder}", "--scriptpath="
    maintain("install.php", *database, "--pass=only-for-this-test", "Wiki", "Admin")
    with (folder / "LocalSettings.php").open("a") as settings:
        settings.write(_SETTINGS)
    with closing(sqlite3.connect(folder / "my_wiki.sqlite")) as connection, connection:
        rows = [(code, f"http://{code}.invalid/$1") for code in languages]
        connection.executemany("INSERT INTO interwiki VALUES (?, ?, '', '', 1, 0)", rows)
    with (folder / "dump.xml").open("w", encoding="utf-8") as dump:
        dump.write('<mediawiki xmlns="http://www.mediawiki.org/xml/export-0.11/" version="0.11" xml:lang="en">\n')
        for number, (title, text) in enumerate(articles, 2):
            printable = text.translate(dict.fromkeys({*range(32), 0xFFFE, 0xFFFF} - {9, 10}))
            dump.write(_PAGE.format(title=escape(title), number=number, text=escape(printable)))
        dump.write("</mediawiki>\n")
    maintain("importDump.php", f"--conf={folder}/LocalSettings.php", "--no-updates", folder / "dump.xml")
    if languages:
        maintain("refreshLinks.php", f"--conf={folder}/LocalSettings.php")
    maintain("rebuildtextindex.php", f"--conf={folder}/LocalSettings.php")
    with closing(sqlite3.connect(folder / "my_wiki.sqlite")) as connection:
        connection.execute("ANALYZE")  # without statistics, SQLite repeats the full-text search for every page
    (folder / "dump.xml").unlink()
    (folder / "complete").touch()
    return folder


@contextmanager
def served_wiki(folder: Path, most_reply_bytes: int = 0) -> Iterator[str]:
    """Its address. The API is at `/api.php`."""
    port = free_port()
    variables = {"MW_CONFIG_FILE": str(folder / "LocalSettings.php"), "PHP_CLI_SERVER_WORKERS": "4"}
    variables["MOST_REPLY_BYTES"] = str(most_reply_bytes)
    command = ["php", "-d", "opcache.enable_cli=1", "-S", f"127.0.0.1:{port}", "-t", HOME]
    with running(command, port, variables, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL):
        yield f"http://127.0.0.1:{port}"
