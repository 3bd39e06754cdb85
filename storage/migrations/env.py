"""Alembic's entry point. `Database` hands it a connection that already holds the writer's lock."""

from alembic import context

from storage.tables import AuditRecord

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=AuditRecord.metadata,
    render_as_batch=True,
)
with context.begin_transaction():
    context.run_migrations()
