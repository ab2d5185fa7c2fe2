"""How much may be stored: a quota for each lecture, and a floor of free disk for the whole service."""

from api.service.core import Service
from api.service.errors import NoRoom, TooLarge

_USUAL_FLOOR = 2000 << 20
_FLOOR_SHARE = 0.01  # of the disk, where that is less


def lecture_bytes(service: Service) -> int:
    """By default, enough for two of the largest recordings and eight of the largest decks."""
    config = service.config
    return (config.lecture_megabytes or 2 * config.recording_megabytes + 8 * config.slides_megabytes) << 20


def floor_bytes(service: Service) -> int:
    """Uploads leave this much free, so that the database and the running jobs can go on."""
    if service.config.free_megabytes:
        return service.config.free_megabytes << 20
    return min(_USUAL_FLOOR, int(_FLOOR_SHARE * service.store.total_bytes()))


def require_room(service: Service, lecture_id: str | None, coming: int = 0) -> None:
    """Refuse `coming` more bytes if they would not fit. Uploads under way count with what they have written."""
    if lecture_id and service.store.size_of(f"lectures/{lecture_id}") + coming > lecture_bytes(service):
        raise TooLarge(
            f"A lecture may store {lecture_bytes(service) >> 20:,} MB, and this would be more. "
            "Delete a recording, or ask the operator to raise --lecture-megabytes."
        )
    if service.store.free_bytes() - coming < floor_bytes(service):
        raise NoRoom(
            "The service's disk is nearly full, so nothing was stored. Tell its operator, and send this again later."
        )
