"""The FastAPI application."""

from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

from fastapi import FastAPI
from fastapi.staticfiles import StaticFiles

from api.live.hub import Hub
from api.service.core import Service
from api.web import problems, sockets
from api.web.metrics import Metrics
from api.web.middleware import Envelope
from api.web.pages import dashboard, documents, editor, entrance, glossary, lecture, live, lti, review, study
from api.web.pages import translations as translation_pages
from api.web.pages.rendering import compile_templates
from api.web.rate_limits import RateLimits
from api.web.revocation import Revocation
from api.web.routes import (
    exports,
    lectures,
    monitoring,
    openai,
    recordings,
    search,
    timetable,
    translations,
    vocabulary,
)

API_ROUTERS = (
    lectures.router,
    vocabulary.router,
    recordings.router,
    translations.router,
    search.router,
    exports.router,
    timetable.router,
)
OTHER_ROUTERS = (
    monitoring.router,
    entrance.router,
    dashboard.router,
    lecture.router,
    review.router,
    documents.router,
    glossary.router,
    translation_pages.router,
    live.router,
    editor.router,
    study.router,
    lti.router,
    openai.router,
)


def create_app(service: Service, broker_answers: Callable[[], bool] | None = None) -> FastAPI:
    hub = Hub(service)
    app = FastAPI(
        title="Prelect",
        version=version("prelect"),
        description="Lecture models from slides, and transcripts made with them. Errors follow RFC 9457.",
        openapi_url="/api/v1/openapi.json",
        docs_url=None,  # FastAPI's own pages load scripts from another host
        redoc_url=None,
        redirect_slashes=False,
        lifespan=lambda _: hub.running(),
    )
    app.state.service, app.state.broker_answers = service, broker_answers
    app.state.limits, app.state.metrics, app.state.hub = RateLimits(), Metrics(service, hub), hub
    for router in API_ROUTERS:
        app.include_router(router, prefix="/api/v1", responses=problems.DOCUMENTED)
    for router in OTHER_ROUTERS:
        app.include_router(router, include_in_schema=False)
    app.include_router(sockets.router)
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    problems.install(app)
    compile_templates()
    app.add_middleware(Revocation, service=service)
    app.add_middleware(Envelope, metrics=app.state.metrics)
    return app
