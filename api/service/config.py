"""How a service is set up. Every server and worker of one installation gets the same."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Self

from adaptation.settings import Settings
from recognizer.plan import Plan
from recognizer.runtime import usable_cores


@dataclass(frozen=True, kw_only=True)
class Config:
    data: Path = Path("prelect-data")
    database_url: str = field(default="", repr=False)  # empty: SQLite in the data folder
    broker_url: str = field(default="", repr=False)  # empty: the server runs the jobs itself
    settings: Settings = field(default_factory=Settings, repr=False)
    engines: tuple[str, ...] = ("moonshine",)
    draft: str = ""  # the SPEC of a recognizer whose result the engines correct
    translators: tuple[str, ...] = ()  # the first that knows a pair of languages takes it
    translate_to: tuple[str, ...] = ()
    device: str = "cpu"
    plan: Plan = field(default_factory=Plan)
    workers: int = 2  # adaptations and transcriptions at once, in each process that runs jobs
    live_lectures: int = field(default_factory=lambda: 2 * usable_cores())  # at once, in each server
    lease_seconds: float = 15
    require_review: bool = False
    public_url: str = ""  # empty: links use the address that a request came to
    slides_megabytes: int = 500
    recording_megabytes: int = 8000
    lecture_megabytes: int = 0  # all of one lecture's files; 0: follows from the two limits above
    free_megabytes: int = 0  # that uploads leave on the disk; 0: follows from the disk's size
    requests_a_minute: int = 12_000  # for each user
    uploads_an_hour: int = 60  # for each lecturer
    retention_days: float = 0  # 0: for ever
    recording_days: float = 0
    trusted_proxies: tuple[str, ...] = ()
    user_header: str = ""  # empty: no single sign-on
    operators: tuple[str, ...] = ()  # users of single sign-on

    def to_json(self) -> str:
        return json.dumps(
            asdict(self), default=lambda value: sorted(value) if isinstance(value, frozenset) else str(value)
        )

    @classmethod
    def from_json(cls, text: str) -> Self:
        fields = json.loads(text)
        parts = {
            "data": Path(fields["data"]),
            "settings": Settings(**fields["settings"]),
            "plan": Plan(**fields["plan"]),
        }
        return cls(**fields | parts)
