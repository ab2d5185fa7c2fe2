"""A draft and our own transcript in, the corrected draft out."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import accumulate
from statistics import fmean, median

from adaptation.errors import PrelectError
from adaptation.text.languages import languages, profile_for
from adaptation.text.normalizer import Normalizer
from recognizer.decoding import Decoding
from recognizer.drafts.alignment import Pair, agreement, align, spoken_forms
from recognizer.drafts.disputes import Terms, listened
from recognizer.drafts.draft import Draft
from recognizer.drafts.merging import Placed, captions_of, merge
from recognizer.drafts.verdicts import Burden, fits, winners
from recognizer.transcript import Seconds, Transcript, Turn, Word

BURDEN = Burden()  # the benchmark `draft_weights` fits it
_LEAST_AGREEMENT = 0.15  # a talk's own slides reach about 0.09, and another talk 0.03
_FEW_WORDS = 12  # in both texts, which are too few to judge by
_SKIPPED_WORDS, _SKIPPED_CONFIDENCE = 4, 0.7  # at least
_UNHEARD_WORDS = 25  # in a row, from which a warning says that they were not spoken
_OFFSET: Seconds = 3.0
_OTHER_SLIDES = (
    "the recording has few of the slides' terms, so none was put into the draft; check that it is this lecture"
)
_ENDS = ".", "?", "!"
_PAUSE: Seconds = 1.0  # a longer one ends a turn


def correct(draft: Draft, own: Transcript, judge: Decoding | None) -> Transcript:
    """`judge` is the decoding whose engine and lecture model decide on the terms."""
    pairs = line_up(draft, own)
    terms, warnings = {}, list(own.warnings)
    if judge and judge.bias.lecture:
        if fits(judge.bias.lecture, own.words):
            terms = _chosen_terms(draft, own.words, pairs, judge)
        else:
            warnings.append(_OTHER_SLIDES)
    skipped = {pair for pair in pairs if _was_skipped(pair, own.words)}
    placed = merge(draft, own.words, pairs, terms, skipped, own.duration)
    captions = captions_of(draft, placed, own.language) if draft.captions else []
    corrected = replace(own, words=tuple(entry.word for entry in placed), captions=tuple(captions))
    return replace(_with_speakers(corrected, draft, placed), warnings=(*warnings, *_doubts(draft, pairs, placed)))


def line_up(draft: Draft, own: Transcript) -> list[Pair]:
    """This refuses a file that is of another recording."""
    normalizer = Normalizer(profile_for(own.language if own.language in languages() else "en"))
    theirs = spoken_forms([word.text if word.spoken else "" for word in draft.words], normalizer)
    pairs = align(theirs, spoken_forms([word.text for word in own.words], normalizer))
    counts = sum(map(bool, theirs)), len(own.words)
    if draft.file and max(counts) > _FEW_WORDS and agreement(pairs) < _LEAST_AGREEMENT:
        raise PrelectError(
            f"the draft {draft.file} does not match the speech in {own.name}; "
            "check that it is of this recording and in the language that is spoken, or transcribe without it"
        )
    return pairs


def _was_skipped(pair: Pair, heard: Sequence[Word]) -> bool:
    if pair.draft or len(pair.heard) < _SKIPPED_WORDS:
        return False
    return fmean(heard[place].confidence for place in pair.heard) >= _SKIPPED_CONFIDENCE


def _chosen_terms(
    draft: Draft, heard: Sequence[Word], pairs: Sequence[Pair], judge: Decoding
) -> dict[Pair, tuple[str, float]]:
    assert judge.bias.lecture
    terms, texts = Terms(judge.bias.lecture), [word.text for word in draft.words]
    disputes = terms.disputes(pairs, texts, heard)
    if draft.captions:  # a change that spans two could leave one empty
        starts = set(accumulate(caption.words for caption in draft.captions))
        disputes = [dispute for dispute in disputes if not _empties(dispute.pair.draft, starts)]
    count, capitals = sum(terms.is_term(word.text) for word in heard), draft.text.isupper()
    chosen = {}
    for dispute, confidence in winners(disputes, count, BURDEN, lambda some: listened(some, heard, judge)).items():
        ours, theirs = dispute.pair.heard.start, dispute.pair.draft.start
        openings = not ours or heard[ours - 1].text.endswith(_ENDS), not theirs or texts[theirs - 1].endswith(_ENDS)
        written = terms.written(dispute.term, *openings, dispute.draft)
        chosen[dispute.pair] = written.upper() if capitals else written, confidence
    return chosen


def _empties(span: range, starts: Collection[int]) -> bool:
    """Whether these words, from the second on, are a whole caption."""
    return sum(place in starts for place in range(span.start + 1, span.stop + 1)) > 1


def _with_speakers(transcript: Transcript, draft: Draft, placed: Sequence[Placed]) -> Transcript:
    """A draft that names its speakers knows them better. Words without a speaker go with a neighbour."""
    names = tuple(dict.fromkeys(word.speaker for word in draft.words if word.speaker))
    numbers = {name: number for number, name in enumerate(names, 1)}
    if names:
        known = [None if origin is None else numbers.get(draft.words[origin].speaker) for _, origin in placed]
    else:
        known = [word.speaker for word, _ in placed]
    words, turns = [], list[Turn]()
    speaker = next(filter(None, known), None)
    for word, own in zip(transcript.words, known, strict=True):
        speaker = own or speaker
        words.append(replace(word, speaker=speaker))
        if turns and turns[-1].speaker == speaker and word.start - turns[-1].end < _PAUSE:
            turns[-1] = replace(turns[-1], end=word.end)
        elif speaker:
            turns.append(Turn(speaker, word.start, word.end))
    return replace(
        transcript, words=tuple(words), turns=tuple(turns) if names else transcript.turns, speaker_names=names
    )


def _doubts(draft: Draft, pairs: Sequence[Pair], placed: Sequence[Placed]) -> list[str]:
    warnings = []
    if unheard := [pair.draft for pair in pairs if len(pair.draft) >= _UNHEARD_WORDS + 2 * len(pair.heard)]:
        opening = " ".join(draft.words[place].text for place in unheard[0][:6])
        warnings.append(
            f"{sum(map(len, unheard)):,} words of the draft, from “{opening}” on, were not heard; "
            "they are kept, so take them out if they were not spoken"
        )
    if draft.captions:
        offset = median(word.start - (draft.words[origin].time or 0) for word, origin in placed if origin is not None)
        if abs(offset) > _OFFSET:
            warnings.append(
                f"the draft's captions come about {abs(offset):.0f} s {'early' if offset > 0 else 'late'}, and keep "
                "their times; give the draft as plain text to have it timed anew"
            )
    return warnings
