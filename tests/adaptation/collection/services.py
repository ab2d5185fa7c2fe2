"""Stand-ins for the search services, with their real robots.txt and limits.

Each knows 60 documents on osmosis, and none on anything else.
"""

from benchmarks.service_rules import RULES, Enforcer
from tests.builders import column, pdf
from tests.standin import Answer, page

COUNT = 60


def text(number):
    return f"Osmosis is the way in which water moves into a cell, as this is told in part {number} of the story."


def matching(query, start, size):
    return range(COUNT)[start : start + size] if "osmosis" in query else range(0)


def documents(request):
    number = int(request.path.rpartition("/")[2])
    return (
        pdf(column(20, 600, text(number), "It is all in the full text of it."))
        if "/pdf/" in request.path
        else page(text(number))
    )


class Searxng:
    path, query, error = "/search", "q", {"results": [], "unresponsive_engines": [["bing", "timeout"]]}

    def answer(self, form, home):
        assert (form["format"], form["language"]) == ("json", "en")
        numbers = matching(form["q"], 10 * (int(form["pageno"]) - 1), 10)
        return {
            "results": [{"url": f"{home}/doc/{n}", "title": f"Part {n}", "content": None} for n in numbers],
            "unresponsive_engines": [],
        }


class Wikipedia:
    path, query, error = "/w/api.php", "srsearch", {"error": {"code": "cirrussearch-query-too-long", "info": "long"}}

    def answer(self, form, home):
        if "pageids" in form:
            numbers = [int(number) for number in form["pageids"].split("|")]
            assert len(numbers) <= 50
            return {"query": {"pages": [self.article(number) for number in numbers]}}
        numbers = matching(form["srsearch"], int(form["sroffset"]), int(form["srlimit"]))
        more = {"continue": {"sroffset": numbers[-1] + 1}} if numbers and numbers[-1] < COUNT - 1 else {}
        hits = [{"title": f"Part {n}", "pageid": n, "snippet": "<span>Osmosis</span>"} for n in numbers]
        return more | {"query": {"search": hits}}

    def article(self, number):
        content = "{{Infobox|name=zz}}\n" + text(number) + "<math>\\displaystyle x</math><ref>zz</ref>"
        return {"pageid": number, "revisions": [{"slots": {"main": {"content": content}}}]}


def feed(total, entries):
    spaces = 'xmlns="http://www.w3.org/2005/Atom" xmlns:o="http://a9.com/-/spec/opensearch/1.1/"'
    return f"<feed {spaces}><o:totalResults>{total}</o:totalResults>{entries}</feed>"


class Arxiv:
    path, query = "/api/query", "search_query"
    error = feed(1, "<entry><id>http://arxiv.org/api/errors#bad</id><title>Error</title></entry>")

    def answer(self, form, home):
        numbers = matching(form["search_query"], int(form["start"]), int(form["max_results"]))
        entry = """<entry><id>http://arxiv.org/abs/{0}</id><title>Part
            {0}</title><summary>{1}</summary><link title="pdf" href="{2}/pdf/{0}"/></entry>"""
        return feed(COUNT * bool(numbers), "".join(entry.format(number, text(number), home) for number in numbers))


class Openalex:
    path, query, error = "/works", "search", {"error": "Invalid query parameters error.", "message": "bad filter"}

    def answer(self, form, home):
        assert "language:en" in form["filter"]
        size = int(form["per_page"])
        numbers = matching(form["search"], size * (int(form["page"]) - 1), size)
        return {"meta": {"count": COUNT * bool(numbers)}, "results": [self.work(number, home) for number in numbers]}

    def work(self, number, home):
        words = text(number).split()
        index = {word: [place for place, other in enumerate(words) if other == word] for word in sorted(words)}
        location = None if number % 2 else {"pdf_url": f"{home}/pdf/{number}"}
        return {
            "id": f"W{number}",
            "title": f"Part {number}",
            "abstract_inverted_index": index,
            "best_oa_location": location,
        }


class Brave:
    path, query, error = (
        "/res/v1/web/search",
        "q",
        {"type": "ErrorResponse", "error": {"status": 500, "code": "INTERNAL"}},
    )

    def answer(self, form, home):
        assert form["spellcheck"] == "false"
        numbers = matching(form["q"], int(form["count"]) * int(form["offset"]), int(form["count"]))
        web = (
            {"web": {"results": [{"url": f"{home}/doc/{n}", "title": f"Part {n}"} for n in numbers]}} if numbers else {}
        )
        return web | {"query": {"more_results_available": bool(numbers) and numbers[-1] < COUNT - 1}}


SERVICES = {"searxng": Searxng(), "wikipedia": Wikipedia(), "arxiv": Arxiv(), "openalex": Openalex(), "brave": Brave()}


def enforce(site, service):
    site.enforcer = Enforcer(RULES[service])
    site.routes["/robots.txt"] = RULES[service].robots


def start(sites, kind):
    """The service. What it finds is on its `documents` site, which for arXiv is arxiv.org with that host's rules."""
    site, service = sites(), SERVICES[kind]
    site.documents = sites({"*": documents})
    site.routes[service.path] = lambda request: Answer(service.answer(request.form, site.documents.url))
    enforce(site, kind)
    if kind == "arxiv":
        enforce(site.documents, "arxiv papers")
    return site
