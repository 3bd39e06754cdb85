"""The connection, and the transactions in which everything happens."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeVar, cast

from filelock import FileLock, Timeout
from sqlalchemy import Connection, CursorResult, Engine, Executable, event, make_url, text
from sqlalchemy.exc import ArgumentError, DBAPIError, InterfaceError, OperationalError
from sqlalchemy.orm import SessionTransaction
from sqlalchemy.orm.interfaces import ORMOption
from sqlmodel import Session, SQLModel, create_engine

from engine.errors import BadInput
from storage import migrations, private
from storage.tables.base import Plain
from storage.turns import Turns

Clock = Callable[[], datetime]
T = TypeVar("T", bound=SQLModel)

UNAVAILABLE = (OperationalError, InterfaceError)  # raised while the database is down or busy
WRITER_LOCK = 0x66726569  # any number that no other user of the database takes
# A frozen process still answers keepalives. After so many silent seconds the server ends its session.
FROZEN = 60
# A peer that has vanished is noticed within half a minute, at both ends, and its locks go with it.
CONNECTION = {
    "connect_timeout": 10,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 25_000,
}
# Set once connected: a pooler may refuse these as options of the connection.
SERVER_SIDE = "SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3"
REPEATABLE_READ = "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"
_TAKE_TURN = text(
    "SELECT pg_advisory_xact_lock(:key), set_config('idle_in_transaction_session_timeout', :frozen, true)"
)


def system_clock() -> datetime:
    return datetime.now(UTC)


@dataclass
class Tx:
    """One unit of work: all of it is stored, or none."""

    session: Session
    now: datetime
    actor: str
    limits: tuple[ORMOption, ...] = ()  # these hide later rows from `run`, inside `audit.as_before`

    @property
    def known(self) -> dict[str, Any]:
        """What the storage modules have read already, and need not ask again. A rollback empties it."""
        return self.session.info

    def run(self, statement: Executable, values: Any = None) -> CursorResult[*tuple[Any, ...]]:
        """Runs a statement without the session, which costs five times as much. It flushes no changed row."""
        limited = statement.options(*self.limits) if self.limits else statement
        return cast(Connection, self.session.bind).execute(limited, values)

    def rows(self, plain: Plain[T], query: Executable, values: Any = None) -> list[T]:
        """Runs a query for one table's columns, and gives its rows, only to read."""
        return [plain.row(each) for each in self.run(query, values).all()]

    def flush_any(self, *tables: type[SQLModel]) -> None:
        """Comes before a `run` that reads tables whose rows may have been changed as objects."""
        if has_changed(self.session, *tables):
            self.session.flush()

    def save(self, row: SQLModel) -> None:
        """Store a new or changed row at once, which gives a new one its id."""
        self.session.add(row)
        self.session.flush()

    def delete(self, row: SQLModel) -> None:
        self.session.delete(row)
        self.session.flush()

    def savepoint(self) -> SessionTransaction:
        """A part of the work that an error, or its `rollback`, undoes without the rest."""
        part = self.session.begin_nested()
        self.session.connection()  # or the savepoint would begin only with the session's next statement
        return part


def has_changed(session: Session, *tables: type[SQLModel]) -> bool:
    return any(isinstance(row, tables) for row in (*session.new, *session.dirty, *session.deleted))


@event.listens_for(Session, "after_soft_rollback")
def _forget(session: Session, _: object) -> None:
    session.info.clear()


class Database:
    def __init__(self, url: str, clock: Clock = system_clock) -> None:
        from storage.exposure import cancel_exposed  # late, because it needs this module

        self.engine = _engine(url)
        _skip_compiling_savepoints(self.engine.dialect)
        self.clock = clock
        if self.file:
            private.restrict_database(self.file)
        self.turns = Turns()
        try:
            self._migrate()
            cancel_exposed(self)
        except DBAPIError as error:
            cause = str(error.orig).strip().splitlines()[0]
            raise BadInput(f"Cannot open the database {self}: {cause}. Check DATABASE_URL.") from None
        except migrations.NewerSchema:
            raise BadInput(
                f"The database {self} was made by a newer freightdesk. Upgrade this one."
            ) from None

    @property
    def file(self) -> Path | None:
        return Path(str(self.engine.url.database)).resolve() if self.engine.name == "sqlite" else None

    def __str__(self) -> str:
        return self.engine.url.set(drivername=self.engine.name, query={}).render_as_string(hide_password=True)

    @contextmanager
    def write(self, actor: str) -> Iterator[Tx]:
        """Writers take turns, in every process. So the audit chain is one chain, and no update is lost."""
        with (
            self.turns.take(),
            self._writing() as connection,
            Session(connection, expire_on_commit=False) as session,
        ):
            yield Tx(session, self.clock(), actor)
            session.flush()

    @contextmanager
    def read(self) -> Iterator[Tx]:
        """A steady view that holds up no writer."""
        with self.engine.connect() as connection, Session(connection) as session:
            steady = "BEGIN" if self.engine.name == "sqlite" else REPEATABLE_READ
            connection.exec_driver_sql(steady)
            yield Tx(session, self.clock(), "reader")

    @contextmanager
    def alone(self) -> Iterator[None]:
        """A SQLite file is served by one process. Replicas need PostgreSQL."""
        try:
            name = f"{self.file}.lock"
            lock = FileLock(name, mode=private.MODE).acquire(timeout=0) if self.file else nullcontext()
        except Timeout:
            raise BadInput(f"Another freightdesk is serving {self}. Stop it first.") from None
        with lock:
            yield

    def close(self) -> None:
        self.engine.dispose()

    def _migrate(self) -> None:
        """A schema that is current takes no lock, so a command that only reads waits for no writer."""
        with self.engine.connect() as connection:
            if migrations.is_current(connection):
                return
        with self._writing() as connection:
            migrations.upgrade(connection)

    @contextmanager
    def _writing(self) -> Iterator[Connection]:
        with self.engine.begin() as connection:
            if self.engine.name == "sqlite":
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                connection.execute(_TAKE_TURN, {"key": WRITER_LOCK, "frozen": f"{FROZEN}s"})
            yield connection


def _engine(url: str) -> Engine:
    try:
        address = make_url(url)
    except (ArgumentError, ValueError):
        address = None
    # Errors are logged, and a statement's parameters can hold a deal's terms.
    if address and address.get_backend_name() in ("postgresql", "postgres"):
        engine = create_engine(
            address.set(drivername="postgresql+psycopg"),
            connect_args=CONNECTION,
            pool_pre_ping=True,
            hide_parameters=True,
        )
        event.listen(engine, "connect", _prepare_postgresql)
        return engine
    is_sqlite = address and address.drivername == "sqlite" and not address.query
    if not address or not is_sqlite or address.database in (None, "", ":memory:"):
        raise BadInput("DATABASE_URL must look like sqlite:///freightdesk.db or postgresql://user@host/name.")
    # With no isolation level the driver leaves BEGIN to us.
    # The connection that was used last comes first, because any other must read its pages again.
    engine = create_engine(
        address,
        connect_args={"isolation_level": None, "timeout": 60},
        pool_use_lifo=True,
        hide_parameters=True,
    )
    event.listen(engine, "connect", _prepare_sqlite)
    return engine


def _skip_compiling_savepoints(dialect: Any) -> None:
    """Every message has a savepoint, and SQLAlchemy would compile its two statements anew each time."""
    dialect.do_savepoint = lambda connection, name: connection.exec_driver_sql(f"SAVEPOINT {name}")
    dialect.do_release_savepoint = lambda connection, name: connection.exec_driver_sql(f"RELEASE {name}")


def _prepare_postgresql(connection: Any, _: object) -> None:
    connection.execute(SERVER_SIDE)
    connection.commit()


def _prepare_sqlite(connection: Any, _: object) -> None:
    for pragma in ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON", "temp_store=MEMORY"):
        connection.execute(f"PRAGMA {pragma}")
