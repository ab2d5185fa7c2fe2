"""How likely the decoder finds given readings of a segment."""

from collections.abc import Sequence

from recognizer.search.steps import Question, Searching


def forced_scores(prompt: Sequence[int], readings: Sequence[Sequence[int]]) -> Searching[list[float]]:
    """The log probability of each reading's tokens. Readings share a row of the decoder for as long as they agree."""
    for token in prompt[:-1]:
        yield Question([token], [0])
    scores, rows = [0.0] * len(readings), dict.fromkeys(range(len(readings)), 0)
    question = Question([prompt[-1]], [0])
    for place in range(max(map(len, readings))):
        logprobs, _ = yield question
        branches: dict[tuple[int, int], int] = {}
        for number, row in list(rows.items()):
            token = readings[number][place]
            scores[number] += float(logprobs[row, token])
            if place + 1 < len(readings[number]):
                rows[number] = branches.setdefault((row, token), len(branches))
            else:
                del rows[number]
        question = Question([token for _, token in branches], [row for row, _ in branches])
    return scores
