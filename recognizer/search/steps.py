"""A search asks the decoder for one step at a time, so that several searches can share each step."""

from collections.abc import Callable, Generator, Mapping, Sequence
from typing import NamedTuple, TypeVar

from adaptation.support.arrays import Floats

Result = TypeVar("Result")


class Question(NamedTuple):
    tokens: list[int]  # each hypothesis's latest
    parents: list[int]  # the row of the previous step that each continues


class Reply(NamedTuple):
    logprobs: Floats  # hypotheses by tokens
    attention: Floats  # hypotheses by frames of the audio


Searching = Generator[Question, Reply, Result]
Step = Callable[[Mapping[int, Question]], Mapping[int, Reply]]  # both by the number of the search


def run_together(searches: Sequence[Searching[Result]], step: Step) -> list[Result]:
    results: dict[int, Result] = {}
    questions = {number: next(search) for number, search in enumerate(searches)}
    while questions:
        for number, reply in step(questions).items():
            try:
                questions[number] = searches[number].send(reply)
            except StopIteration as end:
                results[number] = end.value
                del questions[number]
    return [results[number] for number in range(len(searches))]
