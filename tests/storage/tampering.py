"""What someone with the database's own password can do."""

from sqlalchemy import text


def tamper(database, table, *statements):
    with database.engine.begin() as connection:
        if database.file:
            for verb in ("update", "delete", "replace"):
                connection.exec_driver_sql(f"DROP TRIGGER IF EXISTS {table}_no_{verb}")
        else:
            connection.exec_driver_sql(f"ALTER TABLE {table} DISABLE TRIGGER ALL")
        for statement in statements:
            connection.execute(text(statement))
