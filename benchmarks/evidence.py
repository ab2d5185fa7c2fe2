"""What an adaptation knew of each word, rebuilt from its lecture model."""

from dataclasses import replace

from adaptation.model.folder import LectureModel
from adaptation.model.material import Material
from adaptation.model.review import Rulings
from adaptation.model.seeds import Seeds
from adaptation.resources import Resources
from adaptation.text.corpus import Corpus
from adaptation.vocabulary.evidence import Evidence


def evidence_of(model: LectureModel, resources: Resources, documents: int | None = None) -> tuple[Corpus, Evidence]:
    """With `documents`, as if collecting had stopped after that many."""
    material, rulings = Material.load(model), Rulings((), resources.normalizer)
    material = replace(material, records=[record for record in material.records if record.kept][:documents])
    corpus, found = material.working_corpus(Seeds.from_slides(material.slides, resources.normalizer, rulings).spoken)
    return corpus, Evidence.gather(
        corpus, found, rulings, (), resources.normalizer, resources.background.frequencies, resources.books
    )
