"""A form's changes to a lecture, merged with whatever was changed since the form was shown."""

from dataclasses import dataclass
from typing import Any

from api.service.errors import Conflict
from api.service.schemas import LectureUpdate
from storage.tables import Lecture

_LABELS = {"title": "title", "course": "course", "language": "language", "starts_at": "start"}


@dataclass(frozen=True)
class Edit:
    """`wanted` has the fields that the user changed, and `shown` has what the form showed in them."""

    shown: LectureUpdate
    wanted: LectureUpdate

    def merged(self, lecture: Lecture) -> LectureUpdate:
        """Terms are added and removed one by one. Another field that both sides changed is a conflict."""
        values = self.wanted.model_dump(exclude_unset=True)
        for name, label in _LABELS.items():
            if name in values and name in self.shown.model_fields_set:
                expected = _comparable(getattr(self.shown, name)), _comparable(values[name])
                if _stored(lecture, name) not in expected:
                    raise Conflict(
                        f"Someone has changed the {label} since you loaded this page, so nothing was saved. "
                        "Load the page again, and repeat your change."
                    )
        if "terms" in values:
            removed = set(self.shown.terms) - set(self.wanted.terms)
            added = [term for term in self.wanted.terms if term not in self.shown.terms]
            values["terms"] = list(dict.fromkeys([*(term for term in lecture.terms if term not in removed), *added]))
        return LectureUpdate.model_validate(values)


def _comparable(value: Any) -> Any:
    """Forms show times to the minute."""
    return value.timestamp() // 60 if hasattr(value, "timestamp") else value or None


def _stored(lecture: Lecture, name: str) -> Any:
    value = getattr(lecture, name)
    return value // 60 if isinstance(value, float) else value or None
