"""Wording the library's messages for people who see neither the server nor a command line."""

import re

from api.service.core import Service
from api.service.errors import Refusal


def for_users(service: Service, message: str) -> str:
    message = re.sub(rf"{re.escape(str(service.store.root))}/lectures/\w+/\w+/(?:\d+/)?", "", message)
    message = message.replace("give one with --contact", "an operator can start the service with --contact")
    message = message.replace("a larger --max-time finds", "slides that come earlier find")
    message = message.replace("use --engine", "an operator can start the service with --engine")
    message = message.replace("with --track", "under “several sound tracks”, or with the API's field track")
    message = message.replace("with --language", "as the lecture's language").replace("with --term", "as a term")
    return message.replace("give it with --password, or ", "")


def as_reason(refusal: Refusal) -> str:
    """A refusal's sentences as the one clause that a failed job's reason is."""
    return re.sub(r"(^|\. )([A-Z])", lambda start: ("; " if start[1] else "") + start[2].lower(), str(refusal))[:-1]
