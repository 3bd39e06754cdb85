"""What the review's sheets share: the period's publications, and the names of people and moments."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from bot.desk.desk import Desk
from notifiers import words
from storage import audit, panel, publications
from storage.publications import Publication
from storage.tables import PublicationRow


@dataclass(frozen=True)
class Period:
    desk: Desk
    first: date
    last: date

    @property
    def span(self) -> tuple[datetime, datetime]:
        """From its first midnight to the one after its last day, in the desk's time zone."""
        zone = self.desk.zone
        return datetime.combine(self.first, time(), zone), datetime.combine(
            self.last + timedelta(days=1), time(), zone
        )

    def has(self, moment: datetime | None) -> bool:
        return moment is not None and self.first <= self.local(moment).date() <= self.last

    def days(self) -> Iterator[list[Publication]]:
        """Each report's day, with its revisions in order. A year of them would not fit in memory at once."""
        tx = self.desk.tx
        for report, day in sorted(publications.days(tx), key=lambda each: each[::-1]):
            if self.first <= day <= self.last:
                yield publications.revisions(tx, report, day)

    def local(self, moment: datetime) -> datetime:
        return moment.astimezone(self.desk.zone)

    def recorded_at(self, seq: int) -> datetime:
        return self.local(audit.moment(self.desk.tx, seq))

    def name(self, person_id: int | None) -> str:
        person = panel.person(self.desk.tx, person_id)
        return f"{person.name} #{person.id}" if person else "The command line"

    def signers(self, row: PublicationRow) -> str:
        return (
            words.listed([self.name(id_) for id_ in (row.first_signed_by, row.signed_by) if id_]) or "Nobody"
        )
