"""Documents that came in, and files that go out."""

from collections.abc import Iterator
from hashlib import sha256

from sqlmodel import select

from storage.database import Tx
from storage.tables import StoredFile


def put(tx: Tx, data: bytes) -> str:
    digest = sha256(data).hexdigest()
    if tx.session.exec(select(StoredFile.sha256).where(StoredFile.sha256 == digest)).first() is None:
        tx.session.add(StoredFile(sha256=digest, data=data))
        tx.session.flush()
    return digest


def get(tx: Tx, digest: str) -> bytes | None:
    found = tx.session.get(StoredFile, digest)
    return found.data if found else None


def altered(tx: Tx) -> Iterator[str]:
    for file in tx.session.exec(select(StoredFile).execution_options(yield_per=5)):
        if sha256(file.data).hexdigest() != file.sha256:
            yield file.sha256
