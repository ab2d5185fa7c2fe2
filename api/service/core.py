"""An open service: its configuration, database and files."""

import base64
import hmac
import threading
from functools import cached_property
from pathlib import Path

from sqlalchemy import URL
from sqlalchemy.exc import ArgumentError, DBAPIError

from adaptation.errors import PrelectError
from api.service.config import Config
from storage.database import Database, NewerDatabase
from storage.files import FileStore

_DATABASE = "prelect.sqlite"


def has_service(config: Config, files: bool) -> bool:
    """Whether a service has run with this data folder and database. `files` asks for the folder in any case."""
    if not config.database_url:
        return (config.data / _DATABASE).is_file()
    if config.database_url.startswith("sqlite:///") and not Path(config.database_url[10:]).is_file():
        return False
    return config.data.is_dir() or not files


class Service:
    def __init__(self, config: Config, migrate: bool = True, create: bool = True) -> None:
        self.config = config
        self.wake = threading.Condition()  # notified when this process adds a job
        try:
            self.store = FileStore(config.data, create)
            if config.database_url and not config.database_url.startswith(("postgres", "sqlite")):
                raise ValueError
            self.database = Database(
                config.database_url or URL.create("sqlite", database=str(self.store.path(_DATABASE)))
            )
            if migrate:
                self.database.migrate()
        except OSError as error:
            raise PrelectError(
                f"cannot use the data folder {config.data} ({error.strerror}); name another with --data"
            ) from None
        except ImportError:
            raise PrelectError("PostgreSQL needs the cluster extra; install it (pip install '.[cluster]')") from None
        except (ArgumentError, ValueError):
            raise PrelectError(
                "the database address is not understood; write postgresql://user:password@host/name"
            ) from None
        except DBAPIError as error:
            cause = str(error.orig).split("\n")[0]
            raise PrelectError(f"cannot open the database ({cause}); check --database-url and --data") from None
        except NewerDatabase:
            raise PrelectError("the database comes from a newer Prelect; upgrade this one") from None

    @cached_property
    def _secret(self) -> bytes:
        return self.store.secret()

    def derive(self, *purpose: object) -> bytes:
        """A secret for one purpose. It is computed whenever it is needed, so no table holds it."""
        return hmac.digest(self._secret, "\n".join(map(str, purpose)).encode(), "sha256")

    def token(self, *purpose: object) -> str:
        return base64.urlsafe_b64encode(self.derive(*purpose)[:24]).decode()

    def notify(self) -> None:
        with self.wake:
            self.wake.notify_all()
