"""Prometheus metrics. This module needs the `metrics` extra."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain

import prometheus_client as prometheus

from picofec.boards.pool import Pool, Slot
from picofec.errors import UnavailableError
from picofec.service import messages
from picofec.service.access import split_address
from picofec.service.observer import Observer
from picofec.v1 import codec_pb2 as pb


class Metrics(Observer):
    """Counts as well as logs. No label holds a client's text, so their number is bounded."""

    def __init__(self) -> None:
        registry = self._registry = prometheus.CollectorRegistry()
        prometheus.ProcessCollector(registry=registry)

        def counter(name: str, meaning: str, *labels: str) -> prometheus.Counter:
            return prometheus.Counter(name, meaning, labels, "picofec", registry=registry)

        self._calls = counter("calls", "Finished calls", "method", "status")
        self._frames = counter("frames", "Frames sent through a channel", "status")
        self._mismatches = counter("mismatches", "Disagreements with the reference")
        self._seconds = prometheus.Histogram(
            "call_seconds", "Durations of calls", ["method"], "picofec", registry=registry
        )
        self._ready = prometheus.Gauge(
            "board_ready", "1 while a board takes work", ["board"], "picofec", registry=registry
        )

    def call(self, method: str, status: str, seconds: float, peer: str, cause: str) -> None:
        super().call(method, status, seconds, peer, cause)
        self._calls.labels(method, status).inc()
        self._seconds.labels(method).observe(seconds)

    def frames(self, responses: list[pb.TransmitResponse]) -> None:
        super().frames(responses)
        statuses = chain.from_iterable(each.statuses or [each.status] for each in responses)
        for status, count in Counter(statuses).items():
            self._frames.labels(messages.STATUS_OF[status]).inc(count)

    def mismatch(self, board: str, code: str) -> None:
        super().mismatch(board, code)
        self._mismatches.inc()

    @contextmanager
    def exposed(self, address: str, pool: Pool) -> Iterator[str]:
        """Answer scrapes over HTTP. Gives the address, with the port that it got."""
        for slot in pool.slots:
            self._follow(slot)
        host, port = split_address(address)
        try:
            server, _ = prometheus.start_http_server(port, host.strip("[]"), self._registry)
        except OSError as error:
            raise UnavailableError(f"cannot listen on {address}: {error.strerror}") from None
        with server:
            try:
                yield f"{host}:{server.server_port}"
            finally:
                server.shutdown()

    def _follow(self, slot: Slot) -> None:
        self._ready.labels(slot.name).set_function(lambda: slot.board is not None)
