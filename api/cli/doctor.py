"""`prelect doctor`."""

import os
from pathlib import Path

from adaptation.collection.web.contact import is_contact
from adaptation.errors import PrelectError
from adaptation.settings import Settings
from api.cli.console import Console
from api.cli.contact import remember_contact, remembered_contact
from api.cli.parser import Commands, Options, command


def register(commands: Commands) -> None:
    parser = command(commands, "doctor", "show what works on this machine, and how to get the rest", run)
    parser.add_argument("--online", action="store_true", help="also send one query to each source")
    parser.add_argument("--contact", metavar="ADDRESS", help="remember this e-mail or web address for later crawls")
    parser.setting("--engine", dest="engines", action="append", metavar="SPEC", help="also check this one")
    parser.setting("--source", dest="sources", action="append", metavar="SPEC", help="for --online")
    parser.setting("--allow-network", dest="allow_networks", action="append", metavar="CIDR", help="for --online")
    parser.setting("--data", type=Path, metavar="DIR", help="the service's folder, whose free space is checked")


def run(options: Options, console: Console) -> None:
    from itertools import chain

    from api import checkup

    if options.contact is not None:
        if options.contact and not is_contact(options.contact):
            raise PrelectError(f"{options.contact!r} is no address; write name@example.edu or https://example.edu/page")
        remember_contact(options.contact)
    contact = options.contact or os.environ.get("PRELECT_CONTACT", "").strip() or remembered_contact() or ""
    sources = (options.sources or Settings.sources) if options.online else ()
    faults = 0
    for finding in chain(
        checkup.engine_findings(options.engines or ()),
        checkup.weight_findings(),
        checkup.extra_findings(),
        [checkup.cache_finding(), checkup.contact_finding(contact)],
        checkup.proxy_findings(),
        checkup.disk_findings(options.data),
        checkup.online_findings(sources, contact, options.allow_networks or ()),
    ):
        console.result(f"{finding.state:<7}{finding.topic:<9}{finding.fact}")
        if finding.remedy:
            console.result(f"{'':<16}To mend it: {finding.remedy}")
        faults += finding.state == "fault"
    if not options.online:
        console.result("Nothing was sent anywhere. --online also tries the sources.")
    if faults:
        raise PrelectError(f"{faults} of the checks failed; each has its remedy above")
