"""Case and punctuation for Sphinx's words."""

from collections.abc import Mapping

from adaptation.model.folder import LectureModel
from adaptation.text.languages.english import ENGLISH
from recognizer.lattice.network import Network, Option
from recognizer.transcript import Seconds

_SENTENCE_PAUSE: Seconds = 0.45


def written_forms(model: LectureModel | None) -> dict[str, str]:
    forms = {entry.word: entry.written for entry in model.entries} if model else {}
    return {word: word.capitalize() for word in ENGLISH.capitalized} | forms


def punctuated(network: Network, forms: Mapping[str, str]) -> Network:
    """Words get their usual written form, and pauses end sentences."""
    spoken = [place for place, slot in enumerate(network) if slot[0].text]
    closing = {
        place
        for place, following in zip(spoken, [*spoken[1:], None], strict=False)
        if following is None or network[following][0].start - network[place][0].end > _SENTENCE_PAUSE
    }
    written, opens = [], True
    for place, slot in enumerate(network):
        written.append(tuple(_write(option, forms, opens, place in closing) for option in slot))
        opens = place in closing or (opens and not slot[0].text)
    return written


def _write(option: Option, forms: Mapping[str, str], opens: bool, closes: bool) -> Option:
    spoken = option.text.replace(".", "")
    text = forms.get(spoken, spoken)
    if opens and text.islower():
        text = text[0].upper() + text[1:]
    return option._replace(text=f"{text}." if text and closes else text)
