"""Documents that came in, and files that go out."""

from collections.abc import Iterator
from hashlib import sha256

from sqlalchemy import LargeBinary, cast
from sqlmodel import col, select

from storage.database import Tx
from storage.tables import StoredFile

# SQLite lets any column hold text, and whoever changed a file may have left some.
_BYTES = cast(col(StoredFile.data), LargeBinary)


def put(tx: Tx, data: bytes) -> str:
    digest = sha256(data).hexdigest()
    if tx.session.exec(select(StoredFile.sha256).where(StoredFile.sha256 == digest)).first() is None:
        tx.save(StoredFile(sha256=digest, data=data))
    return digest


def get(tx: Tx, digest: str) -> bytes | None:
    found = tx.session.get(StoredFile, digest)
    return found.data if found else None


def intact(tx: Tx, digest: str) -> bytes | None:
    """The file, unless it was changed or removed."""
    data = tx.session.exec(select(_BYTES).where(StoredFile.sha256 == digest)).first()
    return data if data is not None and sha256(data).hexdigest() == digest else None


def digests(tx: Tx) -> set[str]:
    return set(tx.session.exec(select(StoredFile.sha256)))


def altered(tx: Tx) -> Iterator[str]:
    for digest, data in tx.session.exec(select(StoredFile.sha256, _BYTES).execution_options(yield_per=5)):
        if sha256(data).hexdigest() != digest:
            yield digest
