"""Slides in, lecture model out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from adaptation.collection.collector import check_sources, collect
from adaptation.collection.queries import select_queries
from adaptation.collection.web.sites import Pacer
from adaptation.language_model.mixture import build_mixture
from adaptation.lexicon import build_lexicon
from adaptation.model.display import write_display
from adaptation.model.folder import ARPA, DISPLAY, KIND, LectureModel, Slide
from adaptation.model.material import Material
from adaptation.model.pictured import Pictured, further_slides
from adaptation.model.review import Choice, Review, Rulings
from adaptation.model.seeds import Seeds, slides_of
from adaptation.model.writer import write_model_manifest, write_vocabulary
from adaptation.ngram.arpa_writer import write_arpa
from adaptation.progress import Reporter, Stages, silent
from adaptation.readers import read_document
from adaptation.readers.document import Document
from adaptation.resources import Resources, check_settings
from adaptation.settings import Settings
from adaptation.support.files import atomic_folder, require_replaceable
from adaptation.text.forms import Spelling
from adaptation.text.identification import language_doubt, language_of_slides
from adaptation.text.languages import profile_for
from adaptation.text.normalizer import Normalizer
from adaptation.vocabulary.candidates import find_candidates
from adaptation.vocabulary.evidence import Evidence
from adaptation.vocabulary.expectation import expected_frequencies
from adaptation.vocabulary.ranking import select_vocabulary
from adaptation.vocabulary.terms import select_terms
from adaptation.vocabulary.typos import find_typos


def adapt(
    slides: Sequence[Path | str],
    out: Path | str,
    settings: Settings | None = None,
    report: Reporter = silent,
    *,
    terms: Sequence[str] = (),
) -> LectureModel:
    """Build a lecture model from slides, notes or handouts. The folder `out` appears whole or not at all.

    `terms` become leading terms, spelled as they are given.
    """

    def review(language: str) -> Review:
        normalizer = Normalizer(profile_for(language))
        spoken = {" ".join(normalizer.words(term)): term for term in ([terms] if isinstance(terms, str) else terms)}
        return Review(tuple(Choice(words, "add", term) for words, term in spoken.items() if words))

    return adapt_reviewed(list(map(Path, slides)), Path(out), settings or Settings(), review, None, report)


def adapt_reviewed(
    files: Sequence[Path],
    out: Path,
    settings: Settings,
    reviewer: Callable[[str], Review],
    pacer: Pacer | None,
    report: Reporter,
) -> LectureModel:
    """`reviewer` gives the review for the lecture's language; `pacer` shares rate limits with other processes."""
    check_adaptation(settings)
    require_replaceable(out, KIND)
    (stages := Stages(report)).begin("reading")
    documents = {path: read_document(path, settings.passwords, settings.pictures) for path in files}
    return adapt_documents(documents, out, settings, reviewer, pacer, report, stages)


def adapt_documents(
    documents: Mapping[Path, Document],
    out: Path,
    settings: Settings,
    reviewer: Callable[[str], Review],
    pacer: Pacer | None,
    report: Reporter,
    stages: Stages | None = None,
) -> LectureModel:
    stages = stages or Stages(report)
    with atomic_folder(out, KIND) as folder:
        texts = [document.text or "\n".join(document.pictured) for document in documents.values()]
        language = settings.language or language_of_slides(texts)
        resources = Resources.load(settings, language)
        slides = slides_of(documents, resources.profile)
        pictured = Pictured(documents.values(), resources.normalizer)
        seeds = Seeds.from_slides(pictured.added_to(slides), resources.normalizer)
        write_display(folder / DISPLAY, documents.values())
        warnings = [warning for document in documents.values() for warning in document.warnings]
        if not settings.language and (doubt := language_doubt(texts, language)):
            warnings.append(doubt)

        stages.begin("searching")
        queries = select_queries(seeds, resources.profile, settings.max_queries)
        material = collect(seeds, queries, resources.normalizer, settings, pacer, report)
        slides = pictured.added_to(slides, material.collected_words)
        material = replace(material, slides=slides, warnings=warnings + material.warnings)
        _build(folder, material, reviewer(resources.profile.code), resources, stages)
    return LectureModel(out)


def check_adaptation(settings: Settings) -> None:
    """Refuse what can be refused before any long work."""
    check_settings(settings)
    check_sources(settings)


def adapt_to_speech(
    heard: str, out: Path, settings: Settings, review: Review, pacer: Pacer | None, report: Reporter
) -> LectureModel:
    """For a lecture without slides: what a first pass has `heard` finds the documents, and only those count."""
    stages = Stages(report)
    with atomic_folder(out, KIND) as folder:
        resources = Resources.load(settings, settings.language or language_of_slides([heard]))
        seeds = Seeds.from_slides([Slide("first pass", 1, heard)], resources.normalizer)
        stages.begin("searching")
        queries = select_queries(seeds, resources.profile, settings.max_queries)
        material = collect(seeds, queries, resources.normalizer, settings, pacer, report, written=False)
        _build(folder, material, review, resources, stages, written=False)
    return LectureModel(out)


def rebuild(
    model: LectureModel, out: Path, review: Review, report: Reporter = silent, screens: Document | None = None
) -> LectureModel:
    """The same lecture under another review, with no new crawl. The review replaces the model's own.

    What a video's `screens` show and the slides lack is added to those.
    """
    stages = Stages(report)
    with atomic_folder(out, KIND) as folder:
        stages.begin("reading")
        material, resources = Material.load(model), Resources.of(model)
        if screens:
            more = further_slides(screens, material.slides, resources.normalizer, material.collected_words)
            material = replace(material, slides=material.slides + more)
        _build(folder, material, review, resources, stages)
    return LectureModel(out)


def _build(
    folder: Path, material: Material, review: Review, resources: Resources, stages: Stages, written: bool = True
) -> None:
    """Unless the material's slides are `written`, they are a first pass, which is left out of the model."""
    stages.begin("ranking")
    material, rulings = material.judged(review), Rulings(review.choices, resources.normalizer)
    seeds = Seeds.from_slides(material.slides, resources.normalizer, rulings)
    corpus, found = material.working_corpus(seeds.spoken)
    if written:
        rulings.typos = find_typos(seeds, corpus, resources.profile, rulings.kept | rulings.removed)
    if rulings.typos:
        seeds = Seeds.from_slides(material.slides, resources.normalizer, rulings)
        corpus, found = material.working_corpus(seeds.spoken)
    evidence = Evidence.gather(
        corpus,
        found,
        rulings,
        review.corrections,
        resources.normalizer,
        resources.background.frequencies,
        resources.books,
    )
    if not written:
        material, seeds, corpus = replace(material, slides=[]), Seeds([], ()), corpus.without_first()
        evidence = evidence.without_slides()
    rows = select_vocabulary(evidence, resources.ranker, resources.settings.vocabulary_size)
    vocabulary = expected_frequencies(evidence, rows)
    names = {right: right.capitalize() for typo, right in rulings.typos.items() if typo in material.forms}
    spelling = Spelling(names | material.forms | rulings.spellings, resources.profile)
    candidates = find_candidates(evidence, vocabulary, corpus, seeds, resources.normalizer)
    terms = select_terms({each: each.chance for each in candidates}, vocabulary, rulings, spelling)

    stages.begin("lexicon")
    lexicon = build_lexicon(list(vocabulary), spelling.usual, resources.profile, rulings.pronunciations)

    stages.begin("language model")
    mixture = build_mixture(corpus, evidence.closeness, vocabulary, review.transcripts, resources, stages.report)

    stages.begin("writing")
    write_arpa(mixture.model, folder / ARPA)
    counts = material.save(folder, evidence.closeness) | write_vocabulary(
        folder, evidence, rows, spelling, terms, lexicon
    )
    typos = {typo: spelling.usual(right) for typo, right in rulings.typos.items()}
    write_model_manifest(folder, material, resources, mixture, counts, typos, stages.finish())
