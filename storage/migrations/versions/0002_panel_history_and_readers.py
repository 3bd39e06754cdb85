"""The desk keeps changes to the panel, imported history, sign-ins, and what its readers save and contribute."""

import sqlalchemy as sa
from alembic import op

from storage.migrations.guards import append_only

revision = "0002"
down_revision = "0001"

BIG = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "renaming",
        sa.Column("id", BIG, nullable=False),
        sa.Column("audit_seq", BIG, nullable=False),
        sa.Column("old_name", sa.String(), nullable=False),
        sa.Column("new_name", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("audit_seq"),
    )
    append_only("renaming", "audit_seq", "id")
    op.create_table(
        "port_meaning",
        sa.Column("id", BIG, nullable=False),
        sa.Column("audit_seq", BIG, nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("place", sa.String(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("person_id", sa.Integer(), nullable=True),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("audit_seq"),
    )
    append_only("port_meaning", "audit_seq", "id")
    op.create_table(
        "sign_in",
        sa.Column("id", BIG, nullable=False),
        sa.Column("person_id", BIG, nullable=False),
        sa.Column("role", sa.String(), nullable=False),
        sa.Column("platform", sa.String(), nullable=False),
        sa.Column("user", sa.String(), nullable=False),
        sa.Column("page", sa.String(), nullable=False),
        sa.Column("link_sha256", sa.String(), nullable=True),
        sa.Column("cookie_sha256", sa.String(), nullable=True),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["person_id"], ["person.id"]),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("link_sha256"),
        sa.UniqueConstraint("cookie_sha256"),
    )
    op.create_index("ix_sign_in_expires_at", "sign_in", ["expires_at"])
    op.create_table(
        "complaint_subject",
        sa.Column("id", BIG, nullable=False),
        sa.Column("audit_seq", BIG, nullable=False),
        sa.Column("case_id", BIG, nullable=False),
        sa.Column("report", sa.String(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("person_id", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(["case_id"], ["complaint.id"]),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("audit_seq"),
    )
    op.create_index("ix_complaint_subject_case_id", "complaint_subject", ["case_id"])
    append_only("complaint_subject", "audit_seq", "id")
    op.add_column("complaint_step", sa.Column("next_by", sa.Date(), nullable=True))
    op.add_column("complaint_step", sa.Column("outsider", sa.String(), nullable=False, server_default=""))
    op.add_column("input", sa.Column("person_id", sa.Integer(), nullable=True))
    op.add_column("note", sa.Column("basis", sa.String(), nullable=False, server_default=""))
    op.add_column("publication", sa.Column("first_signed_by", sa.Integer(), nullable=True))
    op.add_column("proposal", sa.Column("signed", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.create_table(
        "history_import",
        sa.Column("id", BIG, nullable=False),
        sa.Column("audit_seq", BIG, nullable=False),
        sa.Column("report", sa.String(), nullable=False),
        sa.Column("first_day", sa.Date(), nullable=False),
        sa.Column("last_day", sa.Date(), nullable=False),
        sa.Column("source", sa.String(), nullable=False),
        sa.Column("reason", sa.String(), nullable=False),
        sa.Column("rates_json", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("audit_seq"),
    )
    op.create_index("ix_history_import_report", "history_import", ["report"])
    append_only("history_import", "audit_seq", "id")
    op.create_table(
        "saved_average",
        sa.Column("id", BIG, nullable=False),
        sa.Column("person_id", BIG, nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("report", sa.String(), nullable=False),
        sa.Column("route", sa.String(), nullable=False),
        sa.Column("product", sa.String(), nullable=False),
        sa.Column("first_day", sa.Date(), nullable=False),
        sa.Column("last_day", sa.Date(), nullable=False),
        sa.Column("count", sa.Integer(), nullable=True),
        sa.Column("premium", sa.String(), nullable=False),
        sa.Column("quantity", sa.String(), nullable=True),
        sa.Column("measure", sa.String(), nullable=False),
        sa.Column("told", sa.String(), nullable=False),
        sa.Column("watched", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["person_id"], ["person.id"]),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("ix_saved_average_person_id", "saved_average", ["person_id"])
    op.create_index("ix_saved_average_report", "saved_average", ["report"])
    op.add_column("company", sa.Column("removed", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.add_column("person", sa.Column("removed", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.add_column("person", sa.Column("former_keys", sa.String(), nullable=False, server_default=""))
    op.add_column("person", sa.Column("moved_at", sa.DateTime(timezone=True), nullable=True))
    op.add_column(
        "subscription", sa.Column("workbook", sa.Boolean(), nullable=False, server_default=sa.false())
    )
    op.add_column("subscription", sa.Column("brief", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.create_table(
        "contribution",
        sa.Column("company_key", sa.String(), nullable=False),
        sa.Column("report", sa.String(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("refs_json", sa.String(), nullable=False),
        sa.Column("indicated", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("company_key", "report", "day"),
    )
    op.create_index("ix_contribution_report_day", "contribution", ["report", "day"])
    op.create_index("ix_rate_report_route_product_day", "rate", ["report", "route", "product", "day"])
    op.add_column("outbox", sa.Column("pieces_sent", sa.Integer(), nullable=False, server_default="0"))
    op.create_table(
        "piece",
        sa.Column("platform", sa.String(), nullable=False),
        sa.Column("message_id", sa.String(), nullable=False),
        sa.Column("outgoing_id", BIG, nullable=True),
        sa.Column("heard_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("error", sa.String(), nullable=True),
        sa.Column("window_shut", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["outgoing_id"], ["outbox.id"]),
        sa.PrimaryKeyConstraint("platform", "message_id"),
    )
    op.create_index("ix_deal_reporter_key_reported_at", "deal", ["reporter_key", "reported_at"])
    for column in ("counterparty_key", "second_key"):
        op.drop_index(f"ix_deal_event_{column}", "deal_event")
        op.create_index(f"ix_deal_event_{column}_at", "deal_event", [column, "at"])
    # A desk that has records was set up when members got no rates. Only its operator may change that.
    op.execute(
        "INSERT INTO fact (name, value) SELECT 'give-to-get', 'off' WHERE EXISTS (SELECT 1 FROM audit_record)"
    )
