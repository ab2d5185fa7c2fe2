"""`prelect adapt`."""

from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from adaptation.errors import require_file
from adaptation.settings import Settings
from api.cli.console import Console
from api.cli.contact import remembered_contact, with_contact
from api.cli.parser import Commands, Options, Parser, amount, amounts, command, positive

if TYPE_CHECKING:
    from adaptation.model.folder import LectureModel


def register(commands: Commands) -> None:
    parser = command(commands, "adapt", "build a lecture model from slides", run)
    parser.add_argument("slides", nargs="+", type=Path, metavar="SLIDES", help="slides, notes, handouts or a video")
    parser.add_argument("--out", required=True, type=Path, metavar="MODEL", help="the folder to write")
    parser.add_argument("--term", dest="terms", action="append", default=[], help="a word or phrase to make a term")
    add = parser.setting
    add("--password", dest="passwords", action="append", metavar="PASSWORD", help="for locked files; may be repeated")
    add("--url", dest="urls", action="append", metavar="URL", help="a page or PDF to use beside the sources")
    add("--background", type=Path, metavar="DIR", help="from `background build` (default: the language's own)")
    add_settings(parser)


def add_settings(parser: Parser) -> None:
    """The options that the service takes too."""
    add = parser.setting
    add("--language", metavar="L", help="the lecture's language (default: detected)")
    add(
        "--source",
        dest="sources",
        action="append",
        metavar="SPEC",
        help="wikipedia[:URL], arxiv[:URL], openalex[:URL], brave[:URL], searxng:URL, library:DIR, zim:FILE, url:URL "
        "or none; may be repeated (default: wikipedia and arxiv)",
    )
    parser.switch("--no-pictures", "neither read the slides' figures by OCR nor draw their pages")
    add("--vocabulary-size", type=positive, metavar="N", help="default: 40000")
    add("--ranking", metavar="NAME", help="learned (default), blend, a feature, doc+voccount[:ALPHA] or gmm:FILE")
    add("--preset", metavar="NAME", help="`paper` follows Maergner et al. 2011; other flags still apply")
    add_crawl_settings(parser)
    add("--books", type=Path, metavar="DIR", help="from `books import` (default: estimates from wordfreq)")
    add("--order", type=positive, metavar="N", help="of the lecture's n-grams, 2 to 5 (default: 4)")
    add("--weights", type=amounts, metavar="W,W,...", help="background, slides, closest and related documents")
    add("--fit", dest="fit_text", type=Path, metavar="TEXT", help="fit the weights to a similar lecture's transcript")


def add_crawl_settings(parser: Parser) -> None:
    add = parser.setting
    add("--allow-network", dest="allow_networks", action="append", metavar="CIDR", help="admit a private network")
    add("--contact", metavar="ADDRESS", help="your e-mail or web address, which sites see in the User-Agent")
    add("--max-time", type=amount, metavar="SECONDS", help="for searching and fetching (default: 600)")
    add("--max-documents", type=positive, metavar="N", help="fetch only the N most promising results")
    add("--max-queries", type=positive, metavar="N", help=f"default: {Settings.max_queries}")
    add("--metered-requests", type=positive, metavar="N", help="to brave and to openalex (default: 40 and 20)")
    add("--cache-days", type=amount, metavar="DAYS", help="how long fetched text is reused; 0 for never (default: 30)")


def settings_from(options: Options) -> Settings:
    given = {field.name: getattr(options, field.name, None) for field in fields(Settings)}
    given["pictures"] = not getattr(options, "no_pictures", False)
    given["contact"] = given["contact"] or remembered_contact()
    return Settings.preset(
        getattr(options, "preset", None) or "default",
        **{name: given[name] for name in given if given[name] is not None},
    )


def run(options: Options, console: Console) -> None:
    from adaptation.pipeline import adapt

    settings = settings_from(options)
    settings = replace(settings, sources=(*settings.sources, *(f"url:{url}" for url in options.urls or ())))
    for path in options.slides:  # a mistyped name should not wait behind a question
        if not path.exists():
            require_file(path)
    model = adapt(options.slides, options.out, with_contact(settings, console), console.report, terms=options.terms)
    console.warn(model.warnings)
    console.result(summary(model))


def summary(model: "LectureModel") -> str:
    counts = model.manifest["counts"]
    reasons = ", ".join(f"{count:,} {reason}" for reason, count in list(counts["drop_reasons"].items())[:3])
    terms = ", ".join(term.display for term in model.terms[:6])
    lines = {
        "Model": f"{model.folder} ({model.language})",
        "Queries": f"{counts['queries']:,}",
        "Documents": f"{counts['documents_kept']:,} kept, {counts['documents_dropped']:,} dropped"
        + f" ({reasons})" * bool(reasons),
        "Sources": f"\n{'':<12}".join(map(_source_line, counts["sources"])) or "none",
        "Vocabulary": f"{counts['vocabulary']:,} words, {counts['new_words']:,} of them new to the background",
        "New terms": f"{counts['terms']:,}" + f" ({terms}, ...)" * bool(terms),
        "Time": f"{sum(model.manifest['seconds'].values()):.0f} s",
    }
    return "\n".join(f"{name + ':':<12}{value}" for name, value in lines.items())


def _source_line(given: dict[str, Any]) -> str:
    parts = [f"{given['kept']:,} kept"]
    if given["full_texts"] is not None:
        parts.append(f"{given['full_texts']:,} of them full papers")
    if given["allowance"]:
        parts.append(f"{given['requests']:,} of at most {given['allowance']:,} metered requests")
    line = f"{given['source']}: {', '.join(parts)}"
    return f"{line}; it {given['shortfall']}" if given["shortfall"] else line
