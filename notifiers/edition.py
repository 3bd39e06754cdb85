"""A publication with all that its chart and files show. It holds no session, so another process can draw it."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta

from engine.assessment import Input
from storage import history, inputs
from storage.database import Tx
from storage.history import Point
from storage.publications import Publication

RECENT = timedelta(days=92)
RECENT_IF_MONTHLY = timedelta(days=366)


@dataclass(frozen=True)
class Edition:
    agency: str
    publication: Publication
    points: list[Point]  # of the three months that end on its day, or a monthly report's year
    water: Mapping[str, list[Input]]  # by gauge, over the same months
    panels: Mapping[str, Mapping[str, Input]]  # by title and then label: the operator's own figures


def edition(tx: Tx, agency: str, publication: Publication) -> Edition:
    report, day = publication.report, publication.row.day
    first = day - (RECENT_IF_MONTHLY if report.schedule.monthly else RECENT)
    earlier = history.points(tx, report.id, None, first, day - timedelta(days=1))
    given = {item.series: item for item in publication.assessment.inputs}
    water = {
        # It ends on the reading that was published, whatever the gauge has said since.
        gauge: [*inputs.daily(tx, series, first, given[series].day - timedelta(days=1)), given[series]]
        for gauge, series in report.shows.water_levels.items()
        if series in given
    }
    panels = {
        title: found
        for title, labels in report.shows.panels.items()
        if (found := {label: given[series] for label, series in labels.items() if series in given})
    }
    today = history.points_of(publication.assessment, publication.row.revision)
    return Edition(agency, publication, earlier + today, water, panels)
