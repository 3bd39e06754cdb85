"""Companies can be renamed, and people moved or removed."""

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
    op.add_column("company", sa.Column("removed", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.add_column("person", sa.Column("removed", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.add_column("person", sa.Column("former_keys", sa.String(), nullable=False, server_default=""))
    op.add_column("person", sa.Column("moved_at", sa.DateTime(timezone=True), nullable=True))
