"""`prelect serve` and `prelect worker`."""

import argparse
import gc
import ipaddress
import re
import socket
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING

from adaptation.errors import PrelectError
from api.cli.adapt import add_settings, settings_from
from api.cli.console import Console
from api.cli.contact import warn_of_no_contact
from api.cli.parser import Commands, Options, Parser, amount, command, positive
from api.cli.transcribe import plan_of, recognition_options
from api.cli.translate import checked_targets
from recognizer.translation import USAGE as TRANSLATORS

if TYPE_CHECKING:
    from api.service.core import Service


def add_storage(parser: Parser) -> None:
    parser.setting("--data", type=Path, metavar="DIR", help="the service's files (default: prelect-data)")
    parser.setting("--database-url", metavar="URL", help="postgresql://... (default: SQLite in the data folder)")


def _add_shared(parser: Parser) -> None:
    add_storage(parser)
    add = parser.setting
    add(
        "--broker-url",
        metavar="URL",
        help="redis://...; with it, `prelect worker` runs the jobs and the server does not",
    )
    add("--workers", type=positive, metavar="N", help="adaptations and transcriptions at once (default: 2)")
    recognition_options(parser)
    add("--translate-to", action="append", metavar="L", help="a language to offer students; may be repeated")
    add("--translator", dest="translators", action="append", metavar="SPEC", help=f"{TRANSLATORS}; may be repeated")
    parser.switch("--require-review", "use no model until it is approved")
    add("--slides-megabytes", type=positive, metavar="N", help="the largest upload of slides (default: 500)")
    add(
        "--retention-days",
        type=amount,
        metavar="DAYS",
        help="delete lectures this long after they end (default: never)",
    )
    add("--recording-days", type=amount, metavar="DAYS", help="delete recordings, but not transcripts (default: never)")
    add("--lecture-megabytes", type=positive, metavar="N", help="all of one lecture's files (default: 20000)")
    add(
        "--free-megabytes",
        type=positive,
        metavar="N",
        help="that uploads leave free (default: 2000, or 1%% of the disk)",
    )
    add("--lease-seconds", type=positive, metavar="N", help="until a dead worker's job is taken over (default: 15)")
    add("--background", dest="backgrounds", action="append", type=Path, metavar="DIR", help="one for each language")
    add_settings(parser)


def register(commands: Commands) -> None:
    parser = command(commands, "serve", "run the web pages, the HTTP API and a worker", serve)
    add = parser.setting
    add("--port", type=int, metavar="N", help="default: 8000")
    add("--host", metavar="ADDRESS", help="to listen on (default: 127.0.0.1)")
    add(
        "--public-url",
        type=_origin,
        metavar="URL",
        help="the address that users reach, as in https://prelect.example.edu",
    )
    add("--recording-megabytes", type=positive, metavar="N", help="the largest recording (default: 8000)")
    add("--live-lectures", type=positive, metavar="N", help="captioned at once (default: 2 for each core)")
    add("--requests-a-minute", type=positive, metavar="N", help="for each user (default: 12000)")
    add("--user-header", metavar="NAME", help="single sign-on: the header in which the proxy names the user")
    add(
        "--trusted-proxy",
        dest="trusted_proxies",
        action="append",
        type=_network,
        metavar="CIDR",
        help="who may send it",
    )
    add(
        "--operator",
        dest="operators",
        action="append",
        metavar="NAME",
        help="a user of single sign-on who is an operator",
    )
    _add_shared(parser)
    _add_shared(command(commands, "worker", "run the service's jobs on Celery, for more than one machine", work))


def _origin(text: str) -> str:
    if not re.fullmatch(r"https?://[\w.:\[\]-]+/?", text):
        raise argparse.ArgumentTypeError(
            f"{text!r} is not an address such as https://prelect.example.edu, with no path"
        )
    return text.rstrip("/")


def _network(text: str) -> str:
    return str(ipaddress.ip_network(text, strict=False))


def open_service(options: Options, migrate: bool = True, create: bool = False, files: bool = True) -> "Service":
    """Without `create`, the service must exist. Without `files`, a database on a server needs no data folder."""
    from api.service.config import Config
    from api.service.core import Service, has_service

    given = {field.name: value for field in fields(Config) if (value := getattr(options, field.name, None)) is not None}
    given = {name: tuple(value) if isinstance(value, list) else value for name, value in given.items()}
    if "sources" in options:
        from adaptation.collection.collector import check_sources
        from adaptation.language_model.background import language_of
        from adaptation.resources import check_settings
        from recognizer.devices import check_device
        from recognizer.drafts import check_drafter
        from recognizer.engines import check_engines
        from recognizer.speakers import open_diarizer

        given["settings"] = settings = settings_from(options)
        check_settings(settings)
        check_sources(settings)
        given["plan"] = plan = plan_of(options)
        check_engines(options.engines or Config.engines, plan.adapt_from)
        if options.draft:
            check_drafter(options.draft)
        if not (options.broker_url and "port" in options):  # such a server transcribes no recording itself
            check_device(options.device or "cpu", options.engines or Config.engines, options.draft)
        if plan.rescorer:
            from recognizer.rescorer import check_rescorer

            check_rescorer(Path(plan.rescorer))
        if plan.voice:
            from recognizer.engines import DEFAULT
            from recognizer.voices.loading import check_voice, without_engine

            check_voice(Path(plan.voice))
            if DEFAULT not in (options.engines or Config.engines):
                raise without_engine(plan.voice)
        if plan.speaker_model:
            open_diarizer(plan.speaker_model)
        list(map(language_of, settings.backgrounds))
        given["translate_to"] = checked_targets(options.translators or (), options.translate_to or ())
    if bool(given.get("user_header")) != bool(given.get("trusted_proxies")):
        raise PrelectError("single sign-on needs both --user-header and --trusted-proxy; give both or neither")
    config = Config(**given)
    if not create and not has_service(config, files):
        raise PrelectError(
            f"the service's data does not exist in {config.data}; give the --data that `prelect serve` has, "
            "or start that first"
        )
    return Service(config, migrate, create)


def serve(options: Options, console: Console) -> None:
    import uvicorn

    from api.jobs.broker import Broker
    from api.jobs.runner import Loops
    from api.logs import log_as_json
    from api.service import access
    from api.web.app import create_app

    host, port = options.host or "127.0.0.1", 8000 if options.port is None else options.port
    service = open_service(options, create=True)
    broker = Broker(service) if service.config.broker_url else None
    app = create_app(service, broker.answers if broker else None)
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET, backlog=1024
        )
    except (OSError, OverflowError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise PrelectError(f"cannot listen on {host}:{port} ({cause}); choose another --port or --host") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    url = service.config.public_url or f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
    console.result(f"Prelect is at {url}, with its data in {service.store.root}")
    with service.database.write() as session:
        link = access.first_link(session)
    if link:
        console.result(f"Sign in as operator with this link, which works once: {url}/signin/{link}")

    warn_of_no_contact(service.config.settings, console)
    log_as_json()
    loops = Loops(service)
    loops.start_maintenance()
    if broker:
        loops.start(broker.dispatch, 0.5, wakes=True)
    else:
        loops.start_workers()
    # Forwarded headers stay unread: single sign-on must see the proxy's own address.
    settings = uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=5,
        ws_per_message_deflate=False,
        ws_max_size=4 << 20,
    )
    gc.freeze()  # or a long transcript's many objects would have the collector walk through all modules several times
    try:
        uvicorn.Server(settings).run([listener])
    except KeyboardInterrupt:
        pass
    finally:
        loops.stop()


def work(options: Options, console: Console) -> None:
    from api.jobs.broker import Broker
    from api.jobs.runner import Loops
    from api.logs import log_as_json

    if not options.broker_url:
        raise PrelectError("a worker needs a broker; give --broker-url redis://host:6379/0 here and to `prelect serve`")
    service = open_service(options)
    broker, loops = Broker(service), Loops(service)
    warn_of_no_contact(service.config.settings, console)
    log_as_json()
    loops.start_maintenance()
    loops.start(broker.dispatch, 2)  # so that work goes on while the server is down
    try:
        broker.work(loops)
    finally:
        loops.stop()
