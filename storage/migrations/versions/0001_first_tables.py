"""The first tables."""

import sqlalchemy as sa
from alembic import op

from storage.migrations.guards import append_only

revision = "0001"
down_revision = None

BIG = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
MOMENT = sa.DateTime(timezone=True)


def upgrade() -> None:
    op.create_table(
        "audit_record",
        sa.Column("seq", BIG, autoincrement=False, nullable=False),
        sa.Column("at", sa.String(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("actor", sa.String(), nullable=False),
        sa.Column("content_json", sa.String(), nullable=False),
        sa.Column("previous", sa.String(), nullable=False),
        sa.Column("hash", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("seq"),
    )
    op.create_index("ix_audit_record_kind", "audit_record", ["kind"])
    op.create_table(
        "company",
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("group", sa.String(), nullable=True),
        sa.Column("suspended", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("key"),
    )
    op.create_table(
        "complaint",
        sa.Column("id", BIG, nullable=False),
        sa.Column("audit_seq", BIG, nullable=False),
        sa.Column("person_id", sa.Integer(), nullable=False),
        sa.Column("text", sa.String(), nullable=False),
        sa.Column("opened_at", MOMENT, nullable=False),
        sa.Column("acknowledge_by", sa.Date(), nullable=False),
        sa.Column("answer_by", sa.Date(), nullable=False),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("audit_seq"),
    )
    op.create_index("ix_complaint_person_id", "complaint", ["person_id"])
    op.create_table(
        "deal",
        sa.Column("id", BIG, nullable=False),
        sa.Column("audit_seq", BIG, nullable=False),
        sa.Column("ref", sa.String(), nullable=False),
        sa.Column("ref_key", sa.String(), nullable=False),
        sa.Column("reporter", sa.String(), nullable=False),
        sa.Column("reporter_key", sa.String(), nullable=False),
        sa.Column("person_id", sa.Integer(), nullable=True),
        sa.Column("reported_at", MOMENT, nullable=False),
        sa.Column("traded_at", MOMENT, nullable=True),
        sa.Column("origin", sa.String(), nullable=True),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("audit_seq"),
        sa.UniqueConstraint("origin"),
        sa.UniqueConstraint("ref_key"),
    )
    op.create_index("ix_deal_reported_at", "deal", ["reported_at"])
    op.create_index("ix_deal_reporter_key", "deal", ["reporter_key"])
    op.create_table(
        "fact",
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("value", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("name"),
    )
    op.create_table(
        "file",
        sa.Column("sha256", sa.String(), nullable=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("sha256"),
    )
    op.create_table(
        "indication",
        sa.Column("id", BIG, nullable=False),
        sa.Column("audit_seq", BIG, nullable=False),
        sa.Column("report", sa.String(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("route", sa.String(), nullable=False),
        sa.Column("product", sa.String(), nullable=False),
        sa.Column("low", sa.String(), nullable=False),
        sa.Column("high", sa.String(), nullable=False),
        sa.Column("company", sa.String(), nullable=False),
        sa.Column("person_id", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("audit_seq"),
    )
    op.create_index("ix_indication_report_day", "indication", ["report", "day"])
    op.create_table(
        "input",
        sa.Column("id", BIG, nullable=False),
        sa.Column("audit_seq", BIG, nullable=False),
        sa.Column("series", sa.String(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("value", sa.String(), nullable=False),
        sa.Column("source", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("audit_seq"),
    )
    op.create_index("ix_input_series_day", "input", ["series", "day"])
    op.create_table(
        "installation",
        sa.Column("workspace", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("bot_user", sa.String(), nullable=False),
        sa.Column("encrypted_token", sa.String(), nullable=True),
        sa.Column("installed_at", MOMENT, nullable=False),
        sa.PrimaryKeyConstraint("workspace"),
    )
    op.create_table(
        "method",
        sa.Column("id", BIG, nullable=False),
        sa.Column("audit_seq", BIG, nullable=False),
        sa.Column("report", sa.String(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("report_json", sa.String(), nullable=False),
        sa.Column("effective", sa.Date(), nullable=False),
        sa.Column("recorded_at", MOMENT, nullable=False),
        sa.Column("announcement", sa.String(), nullable=False),
        sa.Column("last_deal_id", BIG, nullable=False),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("audit_seq"),
        sa.UniqueConstraint("report", "version"),
    )
    op.create_table(
        "note",
        sa.Column("id", BIG, nullable=False),
        sa.Column("audit_seq", BIG, nullable=False),
        sa.Column("report", sa.String(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("route", sa.String(), nullable=False),
        sa.Column("product", sa.String(), nullable=False),
        sa.Column("value", sa.String(), nullable=False),
        sa.Column("low", sa.String(), nullable=False),
        sa.Column("high", sa.String(), nullable=False),
        sa.Column("text", sa.String(), nullable=False),
        sa.Column("person_id", sa.Integer(), nullable=True),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("audit_seq"),
    )
    op.create_index("ix_note_report_day", "note", ["report", "day"])
    op.create_table(
        "proposal",
        sa.Column("id", BIG, nullable=False),
        sa.Column("person_id", sa.Integer(), nullable=True),
        sa.Column("correction_json", sa.String(), nullable=False),
        sa.Column("fingerprint", sa.String(), nullable=False),
        sa.Column("published", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_table(
        "rate",
        sa.Column("report", sa.String(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("route", sa.String(), nullable=False),
        sa.Column("product", sa.String(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("unit", sa.String(), nullable=False),
        sa.Column("basis", sa.String(), nullable=False),
        sa.Column("deals", sa.Integer(), nullable=False),
        sa.Column("low_liquidity", sa.Boolean(), nullable=False),
        sa.Column("value", sa.String(), nullable=False),
        sa.Column("change", sa.String(), nullable=True),
        sa.Column("low", sa.String(), nullable=True),
        sa.Column("high", sa.String(), nullable=True),
        sa.Column("volume", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("report", "day", "route", "product"),
    )
    op.create_table("received", sa.Column("key", sa.String(), nullable=False), sa.PrimaryKeyConstraint("key"))
    op.create_table(
        "starting_levels",
        sa.Column("id", BIG, nullable=False),
        sa.Column("audit_seq", BIG, nullable=False),
        sa.Column("report", sa.String(), nullable=False),
        sa.Column("levels_json", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("audit_seq"),
    )
    op.create_index("ix_starting_levels_report", "starting_levels", ["report"])
    op.create_table(
        "timer",
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("subject", sa.String(), nullable=False),
        sa.Column("due_at", MOMENT, nullable=False),
        sa.Column("detail_json", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("kind", "subject"),
    )
    op.create_index("ix_timer_due_at", "timer", ["due_at"])
    op.create_table(
        "complaint_step",
        sa.Column("id", BIG, nullable=False),
        sa.Column("audit_seq", BIG, nullable=False),
        sa.Column("case_id", BIG, nullable=False),
        sa.Column("step", sa.String(), nullable=False),
        sa.Column("text", sa.String(), nullable=False),
        sa.Column("at", MOMENT, nullable=False),
        sa.Column("person_id", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(["case_id"], ["complaint.id"]),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("audit_seq"),
        sa.UniqueConstraint("case_id", "step"),
    )
    op.create_table(
        "deal_event",
        sa.Column("id", BIG, nullable=False),
        sa.Column("audit_seq", BIG, nullable=False),
        sa.Column("deal_id", BIG, nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("action", sa.String(), nullable=False),
        sa.Column("at", MOMENT, nullable=False),
        sa.Column("company", sa.String(), nullable=True),
        sa.Column("person_id", sa.Integer(), nullable=True),
        sa.Column("reason", sa.String(), nullable=False),
        sa.Column("detail_json", sa.String(), nullable=False),
        sa.Column("counterparty_key", sa.String(), nullable=True),
        sa.Column("second_key", sa.String(), nullable=True),
        sa.Column("expires_at", MOMENT, nullable=True),
        sa.ForeignKeyConstraint(["deal_id"], ["deal.id"]),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("audit_seq"),
    )
    op.create_index("ix_deal_event_counterparty_key", "deal_event", ["counterparty_key"])
    op.create_index("ix_deal_event_deal_id", "deal_event", ["deal_id"])
    op.create_index("ix_deal_event_second_key", "deal_event", ["second_key"])
    op.create_table(
        "flag",
        sa.Column("id", BIG, nullable=False),
        sa.Column("audit_seq", BIG, nullable=False),
        sa.Column("deal_id", BIG, nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("test", sa.String(), nullable=False),
        sa.Column("text", sa.String(), nullable=False),
        sa.Column("at", MOMENT, nullable=False),
        sa.ForeignKeyConstraint(["deal_id"], ["deal.id"]),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("audit_seq"),
        sa.UniqueConstraint("deal_id", "version", "key"),
    )
    op.create_index("ix_flag_at", "flag", ["at"])
    op.create_table(
        "outbox",
        sa.Column("id", BIG, nullable=False),
        sa.Column("platform", sa.String(), nullable=False),
        sa.Column("chat", sa.String(), nullable=False),
        sa.Column("queued_at", MOMENT, nullable=False),
        sa.Column("bulk", sa.Boolean(), nullable=False),
        sa.Column("message_json", sa.String(), nullable=False),
        sa.Column("file_name", sa.String(), nullable=True),
        sa.Column("file_sha256", sa.String(), nullable=True),
        sa.Column("card", sa.String(), nullable=True),
        sa.Column("edits", BIG, nullable=True),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("leased", sa.Boolean(), nullable=False),
        sa.Column("chat_free_at", MOMENT, nullable=True),
        sa.Column("slot_free_at", MOMENT, nullable=True),
        sa.Column("message_id", sa.String(), nullable=True),
        sa.Column("error", sa.String(), nullable=True),
        sa.Column("reported", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["edits"], ["outbox.id"]),
        sa.ForeignKeyConstraint(["file_sha256"], ["file.sha256"]),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("ix_outbox_card", "outbox", ["card"])
    op.create_index("ix_outbox_chat_free_at", "outbox", ["chat_free_at"])
    op.create_index("ix_outbox_edits", "outbox", ["edits"])
    op.create_index("ix_outbox_slot_free_at", "outbox", ["slot_free_at"])
    op.create_index("ix_outbox_status_platform_chat", "outbox", ["status", "platform", "chat"])
    op.create_table(
        "person",
        sa.Column("id", BIG, nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("role", sa.String(), nullable=False),
        sa.Column("company_key", sa.String(), nullable=True),
        sa.Column("suspended", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["company_key"], ["company.key"]),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("ix_person_company_key", "person", ["company_key"])
    op.create_table(
        "publication",
        sa.Column("id", BIG, nullable=False),
        sa.Column("audit_seq", BIG, nullable=False),
        sa.Column("report", sa.String(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("method_id", BIG, nullable=False),
        sa.Column("published_at", MOMENT, nullable=False),
        sa.Column("late", sa.Boolean(), nullable=False),
        sa.Column("cutoff", MOMENT, nullable=False),
        sa.Column("last_deal_id", BIG, nullable=False),
        sa.Column("report_sha256", sa.String(), nullable=False),
        sa.Column("evidence_json", sa.String(), nullable=False),
        sa.Column("assessment_json", sa.String(), nullable=False),
        sa.Column("remarks_json", sa.String(), nullable=False),
        sa.Column("signed_by", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(["method_id"], ["method.id"]),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("audit_seq"),
        sa.UniqueConstraint("report", "day", "revision"),
    )
    op.create_table(
        "account",
        sa.Column("platform", sa.String(), nullable=False),
        sa.Column("user", sa.String(), nullable=False),
        sa.Column("person_id", BIG, nullable=False),
        sa.Column("last_heard", MOMENT, nullable=False),
        sa.Column("awaiting", sa.String(), nullable=True),
        sa.Column("awaiting_until", MOMENT, nullable=True),
        sa.ForeignKeyConstraint(["person_id"], ["person.id"]),
        sa.PrimaryKeyConstraint("platform", "user"),
    )
    op.create_index("ix_account_person_id", "account", ["person_id"])
    op.create_table(
        "alert",
        sa.Column("id", BIG, nullable=False),
        sa.Column("person_id", BIG, nullable=False),
        sa.Column("report", sa.String(), nullable=False),
        sa.Column("route", sa.String(), nullable=False),
        sa.Column("product", sa.String(), nullable=False),
        sa.Column("test", sa.String(), nullable=False),
        sa.Column("amount", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["person_id"], ["person.id"]),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("ix_alert_person_id", "alert", ["person_id"])
    op.create_index("ix_alert_report", "alert", ["report"])
    op.create_table(
        "api_key",
        sa.Column("id", BIG, nullable=False),
        sa.Column("person_id", BIG, nullable=False),
        sa.Column("sha256", sa.String(), nullable=False),
        sa.Column("prefix", sa.String(), nullable=False),
        sa.Column("created_at", MOMENT, nullable=False),
        sa.Column("revoked", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["person_id"], ["person.id"]),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("sha256"),
    )
    op.create_index("ix_api_key_person_id", "api_key", ["person_id"])
    op.create_table(
        "covering",
        sa.Column("person_id", BIG, nullable=False),
        sa.Column("report", sa.String(), nullable=False),
        sa.Column("wanted", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["person_id"], ["person.id"]),
        sa.PrimaryKeyConstraint("person_id", "report"),
    )
    op.create_table(
        "draft",
        sa.Column("id", BIG, nullable=False),
        sa.Column("person_id", BIG, nullable=False),
        sa.Column("step", sa.Integer(), nullable=False),
        sa.Column("state_json", sa.String(), nullable=False),
        sa.Column("outcome", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(["person_id"], ["person.id"]),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("ix_draft_person_id", "draft", ["person_id"])
    op.create_table(
        "invitation",
        sa.Column("code_hash", sa.String(), nullable=False),
        sa.Column("role", sa.String(), nullable=False),
        sa.Column("company_key", sa.String(), nullable=True),
        sa.Column("name", sa.String(), nullable=True),
        sa.Column("reports", sa.String(), nullable=False),
        sa.Column("until", sa.Date(), nullable=True),
        sa.Column("expires_at", MOMENT, nullable=False),
        sa.Column("made_by", BIG, nullable=True),
        sa.Column("used_by", BIG, nullable=True),
        sa.ForeignKeyConstraint(["company_key"], ["company.key"]),
        sa.ForeignKeyConstraint(["made_by"], ["person.id"]),
        sa.ForeignKeyConstraint(["used_by"], ["person.id"]),
        sa.PrimaryKeyConstraint("code_hash"),
    )
    op.create_table(
        "report_grant",
        sa.Column("person_id", BIG, nullable=False),
        sa.Column("report", sa.String(), nullable=False),
        sa.Column("until", sa.Date(), nullable=True),
        sa.ForeignKeyConstraint(["person_id"], ["person.id"]),
        sa.PrimaryKeyConstraint("person_id", "report"),
    )
    op.create_table(
        "subscription",
        sa.Column("platform", sa.String(), nullable=False),
        sa.Column("chat", sa.String(), nullable=False),
        sa.Column("report", sa.String(), nullable=False),
        sa.Column("person_id", BIG, nullable=True),
        sa.Column("only", sa.String(), nullable=False),
        sa.Column("short", sa.Boolean(), nullable=False),
        sa.Column("until", sa.Date(), nullable=True),
        sa.ForeignKeyConstraint(["person_id"], ["person.id"]),
        sa.PrimaryKeyConstraint("platform", "chat", "report"),
    )
    append_only("audit_record", "seq")
    append_only("file", "sha256")
    append_only("deal", "audit_seq", "id", "origin", "ref_key")
    append_only("deal_event", "audit_seq", "id")
    append_only("flag", "audit_seq", "deal_id,version,key", "id")
    append_only("input", "audit_seq", "id")
    append_only("method", "audit_seq", "id", "report,version")
    append_only("starting_levels", "audit_seq", "id")
    append_only("publication", "audit_seq", "id", "report,day,revision")
    append_only("note", "audit_seq", "id")
    append_only("indication", "audit_seq", "id")
    append_only("complaint", "audit_seq", "id")
    append_only("complaint_step", "audit_seq", "case_id,step", "id")
