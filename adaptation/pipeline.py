"""Slides in, lecture model out."""

from collections.abc import Callable, Sequence
from pathlib import Path

from adaptation.collection.collector import check_sources, collect
from adaptation.collection.queries import select_queries
from adaptation.collection.web.sites import Pacer
from adaptation.language_model.mixture import build_mixture
from adaptation.lexicon import build_lexicon
from adaptation.model.folder import ARPA, KIND, LectureModel
from adaptation.model.material import Material
from adaptation.model.review import Choice, Review, Rulings
from adaptation.model.seeds import Seeds, slides_of
from adaptation.model.writer import write_model_manifest, write_vocabulary
from adaptation.ngram.arpa_writer import write_arpa
from adaptation.progress import Reporter, Stages, silent
from adaptation.readers import read_document
from adaptation.resources import Resources, check_settings
from adaptation.settings import Settings
from adaptation.support.files import atomic_folder
from adaptation.text.forms import Spelling
from adaptation.text.identification import language_doubt, language_of_slides
from adaptation.text.languages import profile_for
from adaptation.text.normalizer import Normalizer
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
    check_settings(settings)
    check_sources(settings)
    stages = Stages(report)
    with atomic_folder(out, KIND) as folder:
        stages.begin("reading")
        documents = {path: read_document(path, settings.passwords) for path in files}
        texts = [document.text for document in documents.values()]
        language = settings.language or language_of_slides(texts)
        resources = Resources.load(settings, language)
        seeds = Seeds.from_slides(slides_of(documents, resources.profile), resources.normalizer)
        warnings = [warning for document in documents.values() for warning in document.warnings]
        if not settings.language and (doubt := language_doubt(texts, language)):
            warnings.append(doubt)

        stages.begin("searching")
        queries = select_queries(seeds, resources.profile, settings.max_queries)
        material = collect(seeds, queries, resources.normalizer, settings, pacer, report)
        material.warnings[:0] = warnings
        _build(folder, material, reviewer(resources.profile.code), resources, stages)
    return LectureModel(out)


def rebuild(model: LectureModel, out: Path, review: Review, report: Reporter = silent) -> LectureModel:
    """The same lecture under another review, with no new crawl. The review replaces the model's own."""
    stages = Stages(report)
    with atomic_folder(out, KIND) as folder:
        stages.begin("reading")
        _build(folder, Material.load(model), review, Resources.of(model), stages)
    return LectureModel(out)


def _build(folder: Path, material: Material, review: Review, resources: Resources, stages: Stages) -> None:
    stages.begin("ranking")
    material, rulings = material.judged(review), Rulings(review.choices, resources.normalizer)
    seeds = Seeds.from_slides(material.slides, resources.normalizer, rulings)
    corpus, found = material.working_corpus(seeds.spoken)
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
    rows = select_vocabulary(evidence, resources.ranker, resources.settings.vocabulary_size)
    vocabulary = expected_frequencies(evidence, rows)
    names = {right: right.capitalize() for typo, right in rulings.typos.items() if typo in material.forms}
    spelling = Spelling(names | material.forms | rulings.spellings, resources.profile)
    terms = select_terms(evidence, rows, seeds, rulings, spelling, resources.profile)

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
