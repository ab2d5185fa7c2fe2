"""Against Debian's real MediaWiki, and on wikitext as Wikipedia's editors write it."""

from dataclasses import replace
from itertools import islice

import pytest

from adaptation import Settings, adapt
from adaptation.collection.sources import open_sources
from adaptation.collection.wikitext import article_text
from benchmarks.default_sources import hosted, through_to
from benchmarks.mediawiki import HOME, install_wiki, served_wiki, wikipedia_articles
from tests.adaptation.collection.services import text
from tests.paths import ROOT, program

ARTICLE = """{{Short description|zz}}{{Infobox process
| name = zz {{nested|zz}}
}}
[[File:Cell.svg|thumb|A zz [[cell (biology)|zz]]]]
'''Osmosis''' ({{IPAc-en|zz}}) moves [[water]] through a [[Semipermeable membrane|membrane]]s.<ref name="a">{{cite
|title=zz}}</ref><ref name=a /> In French it is {{lang|fr|osmose|italic=no}}&nbsp;too.<!-- zz -->
== Pressure ==
It is <math>zz^{2}</math> {{nowrap|[[Van 't Hoff|van 't Hoff's]] law}}, see [https://zz.example the source].
{| class="wikitable"
| zz ||
{|
| zz
|}
|}
== References ==
* zz
[[Category:Zz]]"""


def test_wikitext_gives_its_prose():
    assert article_text(ARTICLE.encode()).split("\n\n") == [
        "Osmosis () moves water through a membranes. In French it is osmose too.",
        "Pressure",
        "It is van 't Hoff's law, see the source.",
    ]
    assert article_text(b"#WEITERLEITUNG [[Osmose]]") == ""


@pytest.fixture(scope="module")
def mediawiki():
    program("php")
    program("mediawiki", HOME)


def test_search_and_batches_even_where_replies_are_cut(mediawiki, open_web, tmp_path):
    articles = [(f"Part {number} & more", f"{text(number)}\n\n{ARTICLE}") for number in range(210)]
    with served_wiki(install_wiki(tmp_path, articles), most_reply_bytes=25_000) as url:
        (source,) = open_sources([f"wikipedia:{url}"], "en", open_web())
        first, second = (source.search("osmosis water", page) for page in range(2))
        assert len(first.hits) >= 50 and first.more and (len(second.hits), second.more) == (10, False)
        first = replace(first, hits=first.hits[:50])
        pending, texts, requests = list(first.hits), {}, 0
        while pending := [hit for hit in pending if hit.address not in texts]:
            texts |= source.fetch_batch(pending)
            requests += 1
    assert 1 < requests < 5 and all(texts[hit.address].startswith(text(hit.title.split()[1])) for hit in first.hits)
    assert first.hits[0].address.startswith(f"{url}/index.php?title=Part_")


def test_a_lecture_with_no_contact_under_wikipedia_s_limits(mediawiki, shared, tmp_path):
    articles = islice(wikipedia_articles(shared / "data", "wikipedia-computing-*"), 500)
    with (
        served_wiki(install_wiki(ROOT / ".cache/tests/wiki", articles)) as wiki,
        hosted("127.0.0.2", "wikipedia", through_to(wiki)) as wikipedia,
    ):
        settings = Settings(sources=[f"wikipedia:{wikipedia.url}"], max_time=55, cache_days=0, vocabulary_size=9000)
        model = adapt([shared / "data/lectures/systems-storage-allocation/slides.pdf"], tmp_path / "model", settings)
    assert wikipedia.enforcer.counts.keys() == {"requests"} and wikipedia.enforcer.counts["requests"] <= 10
    assert model.manifest["counts"]["documents_kept"] > 30
