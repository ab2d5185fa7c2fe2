"""`prelect key`, `prelect backup` and `prelect restore`."""

from datetime import UTC, datetime
from pathlib import Path

from adaptation.errors import PrelectError, require_file
from api.cli.console import Console
from api.cli.parser import Commands, Options, command, group
from api.cli.serve import add_storage, open_service


def register(commands: Commands) -> None:
    keys = group(commands, "key", "the service's keys and sign-in links")
    creator = command(keys, "create", "print a new key, which cannot be shown again", create)
    creator.add_argument("--role", required=True, choices=("operator", "scheduler"))
    linker = command(keys, "link", "print a one-time link that signs an operator in", link)
    linker.setting("--public-url", metavar="URL", help="default: http://127.0.0.1:8000")
    for parser in (creator, linker):
        parser.add_argument("--name", help="who it is for; keys of one name and role share their lectures")
    lister = command(keys, "list", "list the keys, links and sessions that are valid", list_keys)
    revoker = command(keys, "revoke", "revoke a key, link or session", revoke)
    revoker.add_argument("key", metavar="ID", help="from `key list`, or the key itself")

    saver = command(commands, "backup", "save the service's database and files, while it runs", backup)
    restorer = command(commands, "restore", "restore a backup into an empty data folder and database", restore)
    saver.add_argument("--verify", action="store_true", help="check that the file is whole, in place of writing it")
    for parser in (saver, restorer):
        parser.add_argument("file", type=Path, metavar="FILE.tar")
    for parser in (creator, linker, lister, revoker, saver, restorer):
        add_storage(parser)


def _issue(options: Options, kind: str, role: str) -> str:
    from api.service import access
    from api.service.schemas import one_line

    with open_service(options, files=False).database.write() as session:
        return access.issue(session, kind, role, one_line(options.name))[0]


def create(options: Options, console: Console) -> None:
    console.result(_issue(options, "key", options.role))


def link(options: Options, console: Console) -> None:
    console.result(
        f"{(options.public_url or 'http://127.0.0.1:8000').rstrip('/')}/signin/{_issue(options, 'link', 'operator')}"
    )


def list_keys(options: Options, console: Console) -> None:
    from api.service import access

    with open_service(options, files=False).database.read() as session:
        for key in access.live_credentials(session):
            made = datetime.fromtimestamp(key.created_at, UTC)
            console.result(f"{key.id}  {key.kind:<7}  {key.role:<9}  {made:%Y-%m-%d}  {key.name}")


def revoke(options: Options, console: Console) -> None:
    from api.service import access
    from api.service.schemas import one_line

    with open_service(options, files=False).database.write() as session:
        holder = access.identify(session, "key", options.key)
        if not access.revoke(session, holder.credential if holder else one_line(options.key)):
            raise PrelectError("there is no such key, or it is revoked already; see `prelect key list`")
    console.result("Revoked")


def backup(options: Options, console: Console) -> None:
    from adaptation.support.files import atomic_file
    from storage.backup import write_backup

    if options.verify:
        console.result(f"{options.file} is whole: {_verify(options.file):,} files and tables")
        return
    service = open_service(options)
    with atomic_file(options.file) as draft:
        draft.chmod(0o600)
        write_backup(service.database, service.store, draft)
    console.result(f"Saved {options.file}; it holds the service's secret, so keep it private")


def _verify(file: Path) -> int:
    from storage.backup_check import BadBackup, verify_backup

    require_file(file)
    try:
        return verify_backup(file)
    except BadBackup as error:
        raise PrelectError(str(error)) from None


def restore(options: Options, console: Console) -> None:
    from sqlalchemy.exc import DBAPIError

    from storage.backup import restore_backup
    from storage.backup_check import BadBackup
    from storage.database import NewerDatabase

    _verify(options.file)  # before the data folder is made
    service = open_service(options, migrate=False, create=True)
    try:
        restore_backup(service.database, service.store, options.file)
    except BadBackup as error:
        raise PrelectError(str(error)) from None
    except NewerDatabase:
        raise PrelectError(f"{options.file} comes from a newer Prelect; upgrade this one") from None
    except (OSError, DBAPIError) as error:
        raise PrelectError(
            f"nothing was restored ({getattr(error, 'orig', error)}); check the database and the free space"
        ) from None
    console.result(f"Restored into {service.store.root}")
