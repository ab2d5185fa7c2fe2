"""The lecture's own words and phrases, ranked by the chance that they are said."""

import re
from collections.abc import Container, Iterable, Mapping

from adaptation.model.folder import Term
from adaptation.model.review import Rulings
from adaptation.text.forms import Spelling
from adaptation.text.languages.profile import Profile
from adaptation.vocabulary.candidates import Candidate
from adaptation.vocabulary.phrases import Phrase

_LEAST_SCORE = 0.08
_EVERYDAY = 1e-5  # a general frequency; every recognizer knows a commoner word
# The share of its chance that a candidate keeps as its score, if it is hardly a term by itself.
_EVERYDAY_WORD, _EVERYDAY_PHRASE, _NO_NOUN, _FRAGMENT, _ASIDE = 0.4, 0.85, 0.5, 0.4, 0.1
_FRAGMENT_SHARE = 0.8  # a fragment has the same word beside it this often, as "Carlo" has "Monte"
_VERB_SHARE = 0.25
_RAREST_VERB = 3e-7  # a rarer word after "to" is mostly a noun, as in "to plastoquinone"
_ADDED = 0.5  # the score of a word that a reviewer has spelled


def select_terms(
    candidates: Mapping[Candidate, float], vocabulary: Container[str], rulings: Rulings, spelling: Spelling
) -> list[Term]:
    """Best first, from each candidate's chance. Of the forms of one term, the likeliest stands for all.

    What the slides write in a way of their own stays with a score of 0, however unlikely, for the sake of its spelling.
    """
    profile = spelling.profile
    added = [term for term in rulings.added if all(word in vocabulary for word in term.split())]
    terms = [Term(spelling.usual(spoken), 1.0, "review") for spoken in added]
    listed = {form for spoken in added for form in _forms(tuple(spoken.split()), profile)}
    listed |= {tuple(spoken.split()) for spoken in (*rulings.removed, *rulings.typos)}
    for spoken in rulings.spellings:
        if spoken in vocabulary and (spoken,) not in listed and all(each.words != (spoken,) for each in candidates):
            terms.append(Term(spelling.usual(spoken), _ADDED, "review"))
    scores = {candidate: chance * _worth(candidate, profile) for candidate, chance in candidates.items()}
    on_slides = {candidate.words for candidate in candidates if candidate.usage.slides}
    for candidate in sorted(scores, key=lambda each: (-scores[each], each.words)):
        display = " ".join(spelling.usual(" ".join(item)) for item in candidate.items)
        forms = set(_forms(candidate.words, profile))
        origin = "documents" if on_slides.isdisjoint(forms) else "slides"
        if candidate.words in listed:
            continue
        if scores[candidate] >= _LEAST_SCORE:
            terms.append(Term(display, scores[candidate], origin))
        elif origin == "slides" and " " not in display:
            terms.append(Term(display, 0.0, origin))
        listed |= forms
    return sorted(terms, key=lambda term: -term.score)


def _worth(candidate: Candidate, profile: Profile) -> float:
    word = candidate.words[-1]
    forms = word, word.removesuffix(profile.possessive), *profile.inflect(word)
    frequency = max(profile.frequencies.get(form, 0) for form in forms)
    if candidate.aside > 0.5 or (len(candidate.words) == 1 and not profile.common_words.isdisjoint(forms)):
        return _ASIDE
    if candidate.usage.inside >= _FRAGMENT_SHARE:
        return _FRAGMENT
    verb = candidate.usage.verbal > _VERB_SHARE and (frequency > _RAREST_VERB or len(candidate.words) > 1)
    if verb or re.fullmatch(profile.adverb, candidate.words[-1]):
        return _NO_NOUN
    if len(candidate.words) > 1:
        return _EVERYDAY_PHRASE if profile.common_words.issuperset(candidate.words) else 1.0
    return _EVERYDAY_WORD if frequency >= _EVERYDAY else 1.0


def _forms(words: Phrase, profile: Profile) -> Iterable[Phrase]:
    yield words
    for place, word in enumerate(words):
        for other in profile.forms(word):
            yield (*words[:place], other, *words[place + 1 :])
