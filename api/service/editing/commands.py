"""What the editor may ask for."""

from typing import Annotated, Literal

from pydantic import Field, TypeAdapter

from api.service.editing import captions, text
from api.service.editing.history import Editing
from api.service.schemas import Input, Long, MaybeEmpty, Replacement, Revision

Number = Annotated[int, Field(ge=1, le=10**9)]
Speaker = Annotated[int, Field(ge=1, le=999)]
Time = Annotated[float, Field(ge=0, le=10**6, allow_inf_nan=False)]


class Retype(Input):
    do: Literal["retype"]
    number: Number
    base: Long
    text: Long
    settled: bool = True

    def apply(self, edit: Editing) -> None:
        text.retype(edit, self.number, self.base, self.text, self.settled)


class Replace(Replacement):
    do: Literal["replace"]

    def apply(self, edit: Editing) -> None:
        text.replace_all(edit, self.find, self.replacement, self.match_case, self.whole_words)


class Decide(Input):
    do: Literal["accept", "dismiss"]
    ids: list[str] = Field(max_length=2000)

    def apply(self, edit: Editing) -> None:
        (text.accept if self.do == "accept" else text.dismiss)(edit, self.ids)


class Split(Input):
    do: Literal["split"]
    number: Number
    revision: Revision
    at: int

    def apply(self, edit: Editing) -> None:
        captions.split(edit, self.number, self.revision, self.at)


class Merge(Input):
    do: Literal["merge"]
    number: Number
    revision: Revision

    def apply(self, edit: Editing) -> None:
        captions.merge(edit, self.number, self.revision)


class Retime(Input):
    do: Literal["retime"]
    number: Number
    revision: Revision
    start: Time
    end: Time

    def apply(self, edit: Editing) -> None:
        captions.retime(edit, self.number, self.revision, round(self.start, 3), round(self.end, 3))


class Reassign(Input):
    do: Literal["reassign"]
    number: Number
    speaker: Speaker

    def apply(self, edit: Editing) -> None:
        captions.reassign(edit, self.number, self.speaker)


class Name(Input):
    do: Literal["name"]
    speaker: Speaker
    name: MaybeEmpty

    def apply(self, edit: Editing) -> None:
        captions.name(edit, self.speaker, self.name)


class MergeSpeakers(Input):
    do: Literal["merge speakers"]
    speaker: Speaker
    into: Speaker

    def apply(self, edit: Editing) -> None:
        captions.merge_speakers(edit, self.speaker, self.into)


class Undo(Input):
    do: Literal["undo"]
    revision: Revision

    def apply(self, edit: Editing) -> None:
        edit.undo(self.revision)


Command = Retype | Replace | Decide | Split | Merge | Retime | Reassign | Name | MergeSpeakers | Undo
COMMANDS: TypeAdapter[Command] = TypeAdapter(Annotated[Command, Field(discriminator="do")])
