"""The README's `adapt` command, against the default sources under their real limits."""

import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from adaptation.model.folder import LectureModel
from benchmarks.bench import Bench, Figures
from benchmarks.default_sources import Papers, hosted, through_to
from benchmarks.lectures import summary
from benchmarks.mediawiki import install_wiki, served_wiki, wikipedia_articles

_STAGGER = 30  # seconds between two lectures' starts; they mostly wait, so they overlap, each under limits of its own


def _crawl(bench: Bench, wiki: str, papers: Papers, contact: str, number: int, lecture: Path) -> Figures:
    time.sleep(number * _STAGGER)
    model = bench.work / "crawled" / lecture.name
    with (
        hosted("127.0.0.2", "wikipedia", through_to(wiki)) as wikipedia,
        hosted("127.0.0.3", "arxiv papers", papers.pdf) as downloads,
        hosted("127.0.0.4", "arxiv", partial(papers.search, downloads.url)) as arxiv,
    ):
        sources = f"--source=wikipedia:{wikipedia.url}", f"--source=arxiv:{arxiv.url}", "--allow-network=127.0.0.0/8"
        cost = bench.adapt(lecture, model, *sources, f"--contact={contact}")
    hosts, built = (wikipedia, arxiv, downloads), LectureModel(model)
    articles, _ = built.manifest["counts"]["sources"]
    fetched = [record for record in built.documents if record.source.startswith("wikipedia")]
    return bench.score("model", model, lecture / "transcript.txt") | {
        "articles": articles["kept"],
        "articles_fetched": sum(record.reason not in ("out of time", "over the source's budget") for record in fetched),
        "papers": built.manifest["counts"]["sources"][1]["full_texts"] or 0,
        "wikipedia_requests": wikipedia.enforcer.counts["requests"],
        "forbidden": sum(host.enforcer.counts["forbidden"] for host in hosts),
        "throttled": sum(host.enforcer.counts["throttled"] for host in hosts),
        "seconds": cost.seconds,
        "gigabytes": cost.gigabytes,
        "arpa_megabytes": built.arpa.stat().st_size / 1e6,
        "documents": built.manifest["counts"]["documents_kept"],
    }


def _crawl_all(bench: Bench, lectures: list[Path], contact: str) -> Figures:
    papers = Papers(bench.data, bench.work / "papers")
    with (
        served_wiki(install_wiki(bench.work / "wiki", wikipedia_articles(bench.data))) as wiki,
        ThreadPoolExecutor(len(lectures)) as pool,
    ):
        assert bench.tools  # made once, before the threads need it
        rows = list(pool.map(partial(_crawl, bench, wiki, papers, contact), range(len(lectures)), lectures))
    counted = "articles", "articles_fetched", "papers", "wikipedia_requests", "forbidden", "throttled"
    spread = {name: sorted(row[name] for row in rows) for name in counted}
    return spread | summary({lecture.name: row for lecture, row in zip(lectures, rows, strict=True)})


def no_contact(bench: Bench) -> Figures:
    """The 15 lectures through a real MediaWiki and a stand-in for arXiv, with their real limits, and no contact."""
    return _crawl_all(bench, bench.lectures, "none")


def with_contact(bench: Bench) -> Figures:
    """The same for every third lecture, with a contact."""
    return _crawl_all(bench, bench.lectures[::3], "operator@example.edu")
