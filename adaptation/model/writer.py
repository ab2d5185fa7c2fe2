"""Writing the files of a lecture model."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from adaptation.language_model.mixture import Mixture
from adaptation.lexicon import Lexicon
from adaptation.model import folder as names
from adaptation.model.folder import Term
from adaptation.model.material import Material
from adaptation.resources import Resources
from adaptation.support.arrays import Ints
from adaptation.support.files import checksum, write_lines, write_manifest
from adaptation.text.forms import Spelling
from adaptation.vocabulary.evidence import Evidence


def write_vocabulary(
    folder: Path,
    evidence: Evidence,
    rows: Ints,
    spelling: Spelling,
    terms: Sequence[Term],
    lexicon: Lexicon,
) -> dict[str, Any]:
    """Gives counts for the manifest."""
    words = [evidence.words[row] for row in rows]
    write_lines(folder / names.VOCABULARY, words)
    write_lines(folder / names.LEXICON, lexicon.lines())
    write_lines(folder / names.TERMS, (f"{term.display}\t{term.score:.4f}\t{term.origin}" for term in terms))
    columns = evidence.slides + evidence.kin, evidence.topical, evidence.spoken, evidence.general
    numbers = ("\t".join(f"{value:.4g}" for value in values) for values in np.column_stack(columns)[rows].tolist())
    entries = zip(words, map(spelling.usual, words), numbers, map(lexicon.origins.__getitem__, words), strict=True)
    write_lines(folder / names.WORDS, map("\t".join, entries))
    evidence.features.save(folder / names.FEATURES)
    return {
        "vocabulary": len(words),
        "new_words": int((evidence.spoken[rows] == 0).sum()),
        "terms": len(terms),
        "pronunciations": dict(Counter(lexicon.origins.values())),
    }


def write_model_manifest(
    folder: Path,
    material: Material,
    resources: Resources,
    mixture: Mixture,
    counts: dict[str, Any],
    typos: dict[str, str],
    seconds: dict[str, float],
) -> None:
    settings = json.loads(json.dumps(asdict(resources.settings), default=lambda path: str(path.absolute())))
    settings["sources"] = list(material.asked)  # by name, since an address may hold a password or key
    del settings["passwords"]
    described = {
        "prelect": version("prelect"),
        "language": resources.profile.code,
        "slides": list(dict.fromkeys(slide.file for slide in material.slides)),
        "settings": settings,
        "background": resources.background.identity,
        "book_features": resources.books.origin,
        "weights": mixture.weights,
        "counts": counts | {"ngrams": mixture.model.counts},
        "seconds": seconds,
        "warnings": material.warnings,
        "typos": typos,
        "checksums": {path.name: checksum(path) for path in sorted(folder.iterdir())},
    }
    write_manifest(folder, names.KIND, names.VERSION, described)
