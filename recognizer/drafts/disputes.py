"""Where our engine hears a lecture term and the draft has something else, and what speaks for each."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from statistics import fmean

from adaptation.progress import Progress
from recognizer.audio.segments import Segment
from recognizer.biasing.lecture import Lecture
from recognizer.biasing.pronunciations import Pronunciations, likeness
from recognizer.biasing.rewards import Rewards, Weights
from recognizer.decoding import Decoding
from recognizer.drafts.alignment import Pair
from recognizer.engines.base import BeamDecoder
from recognizer.parallel import in_batches, in_parallel
from recognizer.transcript import Word

EDGES = re.compile(r"([^\w$€£]*)(.*?)([^\w+#%]*)", re.DOTALL)  # a word between its punctuation
_TERM = 2.0  # the reward from which a word is a lecture term
_UNCOMMON, _UNCOMMON_TERM = 1e-5, 0.3  # a general frequency, and the same reward for words below it
_MOST_WORDS = 4
_FOLLOWING = 2  # words that are scored after a reading, since they tell whether it took too much or too little sound


@dataclass(frozen=True)
class Dispute:
    pair: Pair
    term: str
    draft: str
    gain: float  # the log ratio by which the lecture favours the term over the draft's words
    likeness: float  # of their sounds, from 0 to 1
    confidence: float  # our engine's
    sound: float = 0.0  # the log ratio by which the decoder alone prefers the term


class Terms:
    def __init__(self, lecture: Lecture) -> None:
        weights = Weights()
        self._lecture, self._sounds = lecture, Pronunciations(lecture)
        self._rewards = Rewards(lecture.unigrams, weights.usual_boost, weights)

    def is_term(self, text: str) -> bool:
        """A word that the lecture makes much likelier; or an uncommon one that it makes somewhat likelier."""
        frequencies = self._lecture.normalizer.profile.frequencies
        return any(
            self._rewards.whole(word) >= (_UNCOMMON_TERM if frequencies.get(word, 0) < _UNCOMMON else _TERM)
            for word in self._lecture.normalizer.words(text)
        )

    def disputes(self, pairs: Sequence[Pair], draft: Sequence[str], heard: Sequence[Word]) -> list[Dispute]:
        found = []
        for pair in pairs:
            if not (0 < len(pair.heard) <= _MOST_WORDS and 0 < len(pair.draft) <= _MOST_WORDS):
                continue
            ours, theirs = heard[pair.heard.start : pair.heard.stop], draft[pair.draft.start : pair.draft.stop]
            term, other = core(" ".join(word.text for word in ours)), core(" ".join(theirs))
            if not (self.is_term(term) and any(map(str.isalpha, term))):
                continue
            spoken = [self._lecture.normalizer.words(text) for text in (term, other)]
            ours_only, theirs_only = (
                [word for word in spoken[side] if word not in spoken[1 - side]] for side in (0, 1)
            )
            rivals = list(map(self._rewards.whole, theirs_only))
            gain = max(map(self._rewards.whole, ours_only), default=-1) - (fmean(rivals) if rivals else 0)
            only_split = "".join(spoken[0]) == "".join(spoken[1]) and len(spoken[0]) >= len(spoken[1])
            if gain >= 0 and not only_split and not self._are_forms(*map(" ".join, spoken)):
                alike = likeness(*(["".join(map(self._sounds.of, words))] for words in spoken))
                found.append(
                    Dispute(pair, term, other, gain, float(alike[0, 0]), min(word.confidence for word in ours))
                )
        return found

    def _are_forms(self, term: str, draft: str) -> bool:
        """Of one word, which the draft then keeps. Only a rare term takes the slides' British or American spelling."""
        profile, term, draft = self._lecture.normalizer.profile, term.replace("'", ""), draft.replace("'", "")
        if term == draft or term in profile.inflect(draft) or draft in profile.inflect(term):
            return True
        return term in profile.variants(draft) and self._lecture.variants.get(term) != draft

    def written(self, term: str, ours_opens: bool, draft_opens: bool, draft: str) -> str:
        """With a capital where the draft's sentence opens with one, and without that of our own sentence's opening."""
        first = term.split()[0]
        if draft_opens and draft[:1].isupper() and first.islower():
            return term[0].upper() + term[1:]
        if ours_opens and not draft_opens and first.istitle() and self._displays.get(first.lower(), "a").islower():
            return term[0].lower() + term[1:]
        return term

    @cached_property
    def _displays(self) -> dict[str, str]:
        return {entry.word: entry.written for entry in self._lecture.entries}


def core(text: str) -> str:
    return match[2] if (match := EDGES.fullmatch(text)) else text


def listened(disputes: Sequence[Dispute], heard: Sequence[Word], decoding: Decoding) -> list[Dispute]:
    """With the decoder's opinion of both readings, each after the words that it heard before in that segment."""
    engine, context = decoding.engine, decoding.context
    if not isinstance(engine, BeamDecoder):
        return list(disputes)
    segments = [context.speech.segment_at(word.start, word.speaker) for word in heard]
    readings: defaultdict[int, list[tuple[int, list[str], list[str]]]] = defaultdict(list)
    for number, dispute in enumerate(disputes):
        span, segment = dispute.pair.heard, segments[dispute.pair.heard.start]
        nearby = range(max(0, span.start - 150), min(len(heard), span.stop + _FOLLOWING))
        before = " ".join(heard[place].text for place in nearby if place < span.start and segments[place] == segment)
        after = " ".join(heard[place].text for place in nearby if place >= span.stop and segments[place] == segment)
        ours = " ".join(heard[place].text for place in span)
        term, other = (
            [f"{before} {ours.replace(dispute.term, form, 1)} {after}".strip() for form in _forms(text)]
            for text in (dispute.term, dispute.draft)
        )
        readings[segment].append((number, term, other))

    def load(batch: Sequence[int]) -> list[tuple[Segment, list[str]]]:
        context.report(
            Progress("checking terms", round(context.speech.utterances[batch[0]].end), round(context.speech.duration))
        )
        return [
            (context.speech.load(segment), [text for _, *sides in readings[segment] for side in sides for text in side])
            for segment in batch
        ]

    batches = in_batches(sorted(readings), engine.batch, engine.parallel)
    scored = in_parallel(lambda tasks: engine.score(tasks, decoding.bias.language), map(load, batches), engine.parallel)
    judged = list(disputes)
    for batch, results in zip(batches, scored, strict=True):
        for segment, scores in zip(batch, map(iter, results), strict=True):
            for number, terms, drafts in readings[segment]:
                sound = max(islice(scores, len(terms))) - max(islice(scores, len(drafts)))
                judged[number] = replace(judged[number], sound=sound)
    return judged


def _forms(text: str) -> list[str]:
    """The decoder has its own ideas of case, which say nothing of the sound."""
    return list(dict.fromkeys([text, text.lower(), text.capitalize()]))
