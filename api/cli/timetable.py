"""`prelect timetable`."""

from pathlib import Path

from adaptation.errors import PrelectError, require_file
from api.cli.console import Console
from api.cli.parser import Commands, Options, command
from api.cli.serve import add_storage, open_service


def register(commands: Commands) -> None:
    parser = command(commands, "timetable", "make, move and cancel the service's lectures from iCalendar or CSV", run)
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.setting("--zone", metavar="NAME", help="of times that name none, such as Europe/Berlin")
    parser.setting("--dates", metavar="ORDER", help="dmy or mdy, for dates such as 03/04/2027")
    parser.add_argument(
        "--name", default="timetable", help="the scheduler whose lectures they are (default: timetable)"
    )
    parser.add_argument("--dry-run", action="store_true", help="list the lectures, and change nothing")
    add_storage(parser)


def run(options: Options, console: Console) -> None:
    from api.service.access import User
    from api.service.config import Config
    from api.service.core import has_service
    from api.service.errors import Refusal
    from api.service.schemas import one_line
    from api.service.timetable import import_timetable
    from api.timetable import MOST_MEGABYTES, read_timetable
    from api.timetable.entries import Reading

    require_file(options.file)
    with options.file.open("rb") as file:
        data = file.read((MOST_MEGABYTES << 20) + 1)
    zone, dates = options.zone or "", options.dates or ""
    if options.dry_run:
        timetable = read_timetable(data, Reading(zone, dates))
        for entry in sorted(timetable.entries.values(), key=lambda entry: entry.starts_at):
            cells = entry.starts_at.isoformat(" ", "minutes"), entry.title, entry.details.get("course", "")
            console.result("\t".join(map(one_line, [*cells, *["cancelled"] * entry.cancelled])))
        if not has_service(Config(data=options.data or Config.data, database_url=options.database_url or ""), False):
            console.warn(f"skipped: {reason}" for reason in timetable.skipped)
            console.warn(["no service was found, so these were not compared with its lectures; name it with --data"])
            return
    try:
        user = User("scheduler", one_line(options.name))
        result = import_timetable(open_service(options, files=False), user, data, zone, dates, options.dry_run)
    except Refusal as refusal:
        raise PrelectError(str(refusal)) from None
    console.warn(f"skipped: {reason}" for reason in result.skipped)
    console.result(f"{'Would be' if options.dry_run else 'Lectures'}: {result}")
