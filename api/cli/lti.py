"""`prelect lti`."""

from adaptation.errors import PrelectError
from api.cli.console import Console
from api.cli.parser import Commands, Options, command, group
from api.cli.serve import add_storage, open_service


def register(commands: Commands) -> None:
    actions = group(commands, "lti", "the course platforms that may open lectures, by LTI 1.3")
    adder = command(actions, "add", "register a platform, or change its addresses and deployments", add)
    adder.add_argument("--issuer", required=True, metavar="URL", help="in Moodle, the platform ID")
    adder.add_argument("--client-id", required=True, metavar="ID")
    adder.add_argument("--auth-url", required=True, metavar="URL", help="for authentication requests")
    adder.add_argument("--keys-url", required=True, metavar="URL", help="of its public keys")
    adder.add_argument("--deployment", required=True, action="append", metavar="ID", help="may be repeated")
    adder.add_argument("--origin", action="append", default=[], metavar="URL", help="of its pages, if not the issuer's")
    lister = command(actions, "list", "list the platforms", list_platforms)
    remover = command(actions, "remove", "remove a platform; its lectures stay", remove)
    remover.add_argument("platform", metavar="ID", help="from `lti list`")
    for parser in (adder, lister, remover):
        add_storage(parser)


def add(options: Options, console: Console) -> None:
    from api.lti import platforms
    from api.service.schemas import one_line

    names = (one_line(text) for text in (options.issuer, options.client_id, options.auth_url, options.keys_url))
    issuer, client_id, auth_url, keys_url = names
    deployments, origins = (list(map(one_line, texts)) for texts in (options.deployment, options.origin))
    with open_service(options, files=False).database.write() as session:
        platform = platforms.register(session, issuer, client_id, auth_url, keys_url, deployments, origins)
    console.result(
        f"Registered as {platform.id}. The platform needs this service's /lti/login, /lti/launch and /lti/keys."
    )


def list_platforms(options: Options, console: Console) -> None:
    from sqlalchemy import select

    from storage.tables import Platform

    with open_service(options, files=False).database.read() as session:
        for platform in session.scalars(select(Platform).order_by(Platform.issuer)):
            console.result(f"{platform.id}  {platform.issuer}  {platform.client_id}  {' '.join(platform.deployments)}")


def remove(options: Options, console: Console) -> None:
    from api.service.schemas import one_line
    from storage.tables import Platform

    with open_service(options, files=False).database.write() as session:
        if not (platform := session.get(Platform, one_line(options.platform))):
            raise PrelectError("there is no such platform; see `prelect lti list`")
        session.delete(platform)
    console.result("Removed")
