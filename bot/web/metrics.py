"""Prometheus metrics. They are read from the database when scraped, so every replica gives the same."""

from collections.abc import Iterator

from prometheus_client import CollectorRegistry, ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from sqlalchemy.exc import SQLAlchemyError

from bot.desk.desk import Desk
from bot.service import Service
from storage import audit, outbox


def registry(service: Service) -> CollectorRegistry:
    metrics = CollectorRegistry()
    metrics.register(_Desk(service))
    metrics.register(service.intake.seconds)
    ProcessCollector(registry=metrics)
    return metrics


class _Desk(Collector):
    def __init__(self, service: Service) -> None:
        self._service = service

    def collect(self) -> Iterator[Metric]:
        service = self._service
        yield GaugeMetricFamily(
            "freightdesk_healthy", "1 while /healthz answers 200.", not service.troubles()
        )
        yield GaugeMetricFamily(
            "freightdesk_leader", "1 where polling and the scheduler run.", bool(service.leads)
        )
        yield CounterMetricFamily(
            "freightdesk_throttled", "Messages dropped from floods.", service.intake.throttled
        )
        try:
            stored = list(self._stored())
        except SQLAlchemyError:
            stored = []
        yield GaugeMetricFamily("freightdesk_database_up", "1 when the database answers.", bool(stored))
        yield from stored

    def _stored(self) -> Iterator[Metric]:
        with self._service.database.read() as tx:
            yield CounterMetricFamily(
                "freightdesk_audit_records", "The audit chain's length.", audit.head(tx).seq
            )
            yield GaugeMetricFamily(
                "freightdesk_outbox_waiting", "Messages not yet sent.", outbox.waiting(tx)
            )
            yield GaugeMetricFamily(
                "freightdesk_outbox_failed", "Messages given up on.", outbox.count(tx, "failed")
            )
            age = (tx.now - (outbox.oldest_waiting(tx) or tx.now)).total_seconds()
            yield GaugeMetricFamily(
                "freightdesk_outbox_oldest_seconds", "How long the first has waited.", age
            )
            overdue = GaugeMetricFamily(
                "freightdesk_overdue_seconds", "Unpublished since its cutoff.", labels=["report"]
            )
            for sitting in Desk(tx, self._service.agency, None, tx.now).sittings:
                overdue.add_metric([sitting.report.id], max((tx.now - sitting.cutoff).total_seconds(), 0))
            yield overdue
