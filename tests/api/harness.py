"""The service inside the test's own process, with jobs run when the test says so."""

import re

import lxml.html
from fastapi.testclient import TestClient

from api.jobs import attempts, process
from api.jobs.callbacks import deliver
from api.service import access
from api.service.config import Config
from api.service.core import Service
from api.web.app import create_app
from storage.backup import restore_backup
from tests.paths import EXAMPLES

SLIDES = (EXAMPLES / "slides.md").read_bytes() + b"\n\n---\n\nThe chloroplast needs chlorophyl.\n"
RECORDING = (EXAMPLES / "recording.opus").read_bytes()


SSO = {"user_header": "X-User", "trusted_proxies": ("127.0.0.1",), "operators": ("Boss",)}
PROXY = "127.0.0.1", 1


class Harness:
    def __init__(self, backup=None, **config):
        self.service = Service(Config(**config), migrate=not backup)
        if backup:
            restore_backup(self.service.database, self.service.store, backup)
        self.app = create_app(self.service)
        self.api = self.client("scheduler", "timetable")

    def key(self, role, name=None, revoked=False):
        with self.service.database.write() as session:
            secret, credential = access.issue(session, "key", role, name)
            credential.revoked = revoked
        return secret

    def client(self, role, name=None):
        return TestClient(
            self.app, "http://testserver/api/v1", headers={"Authorization": f"Bearer {self.key(role, name)}"}
        )

    def browser(self, operator=None, **options):
        """Signed in as this operator, if one is named."""
        client = TestClient(self.app, **options)
        if operator:
            client.post("/signin", data={"key": self.key("operator", operator)})
        return client

    def create(self, slides=None, **details):
        """The path of a new lecture."""
        path = (
            "/lectures/" + self.api.post("/lectures", json={"title": "Light"} | details).raise_for_status().json()["id"]
        )
        if slides:
            self.api.post(f"{path}/slides", files={"file": ("slides.md", slides)}).raise_for_status()
        return path

    def get(self, path):
        return self.api.get(path).raise_for_status().json()

    def work(self, *lanes):
        """Run every job that can start."""
        while job := next(
            filter(None, (attempts.claim(self.service, lane) for lane in lanes or ("review", "long", "callback"))), None
        ):
            (deliver if job.kind == "callback" else process.run)(self.service, job)

    def decide(self, path, *words, **more):
        revision = self.get(f"{path}/vocabulary?limit=1")["revision"]
        return self.api.patch(f"{path}/vocabulary", json={"revision": revision, "words": list(words)} | more)

    def word(self, path, word):
        return next((row for row in self.get(f"{path}/vocabulary?q={word}")["items"] if row["word"] == word), None)

    def files(self):
        return [path for path in self.service.store.path("lectures").rglob("*") if path.is_file()]


def token_in(response):
    return re.search(r'name="csrf" value="([^"]+)"', response.text)[1]


def form_in(response, action):
    """The fields that a browser would send from the page's form whose address ends like this."""
    form = next(form for form in lxml.html.fromstring(response.text).forms if (form.action or "").endswith(action))
    return dict(form.form_values())
