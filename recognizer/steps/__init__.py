"""The registry of the steps of passes 2 and 3. Each is a module whose `apply` takes a decoding and gives another."""

from collections.abc import Collection
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Literal, Protocol

if TYPE_CHECKING:
    from recognizer.decoding import Decoding


class Step(Protocol):
    """One that an engine has no means for gives the decoding back unchanged."""

    def apply(self, decoding: "Decoding") -> "Decoding": ...


@dataclass(frozen=True)
class Entry:
    in_pass: int
    needs: Literal["", "terms", "model"] = ""


STEPS = {  # in the order in which they run
    "match": Entry(2, "model"),
    "heard": Entry(2, "model"),
    "slides": Entry(2, "model"),
    "passages": Entry(2, "model"),
    "weights": Entry(2, "model"),
    "sounds": Entry(2, "terms"),
    "vtln": Entry(2),
    "mllr": Entry(2),
    "rescore": Entry(3, "model"),
    "rescorer": Entry(3),
    "consensus": Entry(3),
    "mend": Entry(3, "terms"),
}


def take_steps(decoding: "Decoding", chosen: Collection[str], in_pass: int) -> "Decoding":
    for name, entry in STEPS.items():
        lecture = decoding.bias.lecture
        available = {"": True, "terms": bool(lecture), "model": bool(lecture and lecture.model)}
        if name in chosen and entry.in_pass == in_pass and available[entry.needs]:
            step: Step = import_module(f"{__name__}.{name}")
            decoding = step.apply(decoding)
    return decoding
