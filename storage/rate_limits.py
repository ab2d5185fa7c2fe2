"""Sites' rate and connection limits, kept in the database so that they hold across workers and machines."""

import time
from collections.abc import Callable
from contextlib import suppress

from sqlalchemy import delete, update
from sqlalchemy.exc import IntegrityError

from storage.database import Database
from storage.tables import SitePace

_SLOTS = ("first_until", "second_until")
_LONGEST_REQUEST = 30.0  # seconds, after which a dead worker's connection counts as free
_BUSY_WAIT = 0.05


class SharedPacer:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._known: set[str] = set()

    def take(self, site: str, interval: float, connections: int) -> float | Callable[[], None]:
        self._know(site)
        with self._database.write() as session:
            pace = session.get(SitePace, site, with_for_update=True) or session.merge(
                SitePace(name=site, next_start=0.0)
            )
            now = time.time()
            slot = next((name for name in _SLOTS[:connections] if (getattr(pace, name) or 0) <= now), None)
            if pace.next_start > now or slot is None:
                return max(pace.next_start - now, _BUSY_WAIT)
            pace.next_start = now + interval
            setattr(pace, slot, until := now + _LONGEST_REQUEST)

        def release() -> None:
            with self._database.write() as session:
                session.execute(
                    update(SitePace).where(SitePace.name == site, getattr(SitePace, slot) == until).values({slot: 0})
                )

        return release

    def hold(self, site: str, seconds: float) -> None:
        self._know(site)
        until = time.time() + seconds
        with self._database.write() as session:
            session.execute(
                update(SitePace).where(SitePace.name == site, SitePace.next_start < until).values(next_start=until)
            )

    def _know(self, site: str) -> None:
        if site not in self._known:
            with suppress(IntegrityError), self._database.write() as session:  # another worker may add it too
                if not session.get(SitePace, site):
                    session.add(SitePace(name=site))
            self._known.add(site)


def forget_idle_sites(database: Database) -> None:
    with database.write() as session:
        session.execute(delete(SitePace).where(SitePace.next_start.between(1, time.time() - 86_400)))
