"""Versions of the report files. A publication names the one that it was made by."""

from bot.desk.desk import Desk
from bot.desk.sittings import older_deals
from storage import audit, codec, publications
from storage.publications import report_of
from storage.tables import Method


def record_versions(desk: Desk) -> None:
    tx = desk.tx
    for sitting in desk.sittings:
        report = desk.agency.catalogue.reports[sitting.report.id]
        versions = publications.methods(tx, report.id)
        if not versions or report_of(versions[-1]) != report:
            method = Method(
                report=report.id,
                version=len(versions) + 1,
                report_json=codec.dump(report),
                effective=sitting.day,
                recorded_at=tx.now,
                last_deal_id=older_deals(tx),
            )
            audit.seal(tx, method)
    desk.forget_sittings()
