"""Prometheus metrics. Those on lectures and jobs are read from the database, so they cover every worker."""

import time
from collections.abc import Iterator

from prometheus_client import CollectorRegistry, Histogram, generate_latest
from prometheus_client.core import GaugeMetricFamily

from api.live.hub import Hub
from api.service.core import Service
from api.service.lifecycle import STATES
from storage import jobs, lectures


class Metrics:
    def __init__(self, service: Service, hub: Hub) -> None:
        self._service, self._hub, self._registry = service, hub, CollectorRegistry()
        self._requests = Histogram(
            "prelect_request_seconds", "Time to answer", ["route", "status"], registry=self._registry
        )
        self._registry.register(self)

    def observe(self, route: str, status: int, seconds: float) -> None:
        self._requests.labels(route, status).observe(seconds)

    def exposition(self) -> bytes:
        return generate_latest(self._registry)

    def collect(self) -> Iterator[GaugeMetricFamily]:
        with self._service.database.read() as session:
            states, tally = lectures.states(session), jobs.tally(session)
        by_state = GaugeMetricFamily("prelect_lectures", "Lectures", labels=["state"])
        for state in STATES:
            by_state.add_metric([state], states.get(state, 0))
        counts = GaugeMetricFamily("prelect_jobs", "Jobs", labels=["kind", "state"])
        spent = GaugeMetricFamily("prelect_job_seconds", "Time that the finished jobs ran", labels=["kind"])
        waits = GaugeMetricFamily("prelect_oldest_queued_seconds", "Age of the oldest queued job", labels=["kind"])
        for kind, state, count, oldest, seconds in tally:
            counts.add_metric([kind, state], count)
            if state == "done":
                spent.add_metric([kind], seconds)
            elif state == "queued":
                waits.add_metric([kind], time.time() - oldest)
        live = GaugeMetricFamily("prelect_live_lectures", "Recognizers of this server", labels=["state"])
        for state, count in self._hub.workers.counts().items():
            live.add_metric([state], count)
        yield from (by_state, counts, spent, waits, live)
        yield GaugeMetricFamily("prelect_live_readers", "Readers of captions on this server", self._hub.readers)
        yield GaugeMetricFamily("prelect_free_bytes", "Room in the data folder", self._service.store.free_bytes())
