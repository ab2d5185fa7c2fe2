"""Asking for the operator's contact address once, and remembering it."""

import json
import os
import sys
from dataclasses import replace
from pathlib import Path

from adaptation.collection.web.contact import COST, is_contact, lacks_contact
from adaptation.errors import PrelectError
from adaptation.settings import Settings
from api.cli.console import Console

_VERSION = 1
_QUESTION = "Your e-mail or web address, which the sites will see (Enter for none): "


def preferences_file() -> Path:
    import platformdirs

    return Path(os.environ.get("PRELECT_CONFIG") or platformdirs.user_config_dir("prelect"), "preferences.json")


def remembered_contact() -> str | None:
    """Empty if the user would give none, and None if they have not been asked."""
    try:
        contact = json.loads(preferences_file().read_bytes())["contact"]
    except (OSError, ValueError, LookupError, TypeError):
        return None
    return contact if isinstance(contact, str) else None


def remember_contact(contact: str) -> None:
    from adaptation.support.files import atomic_file

    with atomic_file(preferences_file()) as draft:
        draft.write_text(json.dumps({"format_version": _VERSION, "contact": contact}) + "\n")


def with_contact(settings: Settings, console: Console) -> Settings:
    """In a terminal, ask for it the first time that it matters. Otherwise say what its lack costs."""
    if not lacks_contact(settings.sources, settings.contact):
        return settings
    if not settings.contact and remembered_contact() is None and sys.stdin.isatty() and sys.stderr.isatty():
        contact = _ask()
        try:
            remember_contact(contact)
            print(
                f"Remembered in {preferences_file()}; `prelect doctor --contact ADDRESS` changes it.", file=sys.stderr
            )
        except PrelectError as error:
            console.warn([str(error)])
        return replace(settings, contact=contact)
    warn_of_no_contact(settings, console)
    return settings


def warn_of_no_contact(settings: Settings, console: Console) -> None:
    if lacks_contact(settings.sources, settings.contact):
        console.warn([f"{COST}; give an e-mail or web address with --contact or PRELECT_CONTACT"])


def _ask() -> str:
    print(f"{COST}.", file=sys.stderr)
    while True:
        print(_QUESTION, end="", file=sys.stderr, flush=True)
        answer = sys.stdin.readline().strip()
        if not answer or is_contact(answer):
            return answer
        print("That is no address. Write it as name@example.edu or https://example.edu/page.", file=sys.stderr)
