"""Keys to the data API. A key reads what its person may, for as long as they may."""

import secrets
from collections.abc import Sequence
from hashlib import sha256

from bot.desk import access
from bot.desk.desk import Desk
from engine.errors import BadInput
from storage import audit, subscribers
from storage.tables import ApiKey, Person


def create(desk: Desk, person: Person) -> str:
    """The key itself is returned once and stored nowhere. So it never goes through a chat, which is all on record."""
    access.admin(desk)
    key = f"fd_{secrets.token_urlsafe(32)}"
    desk.tx.save(ApiKey(person_id=person.id, sha256=_hashed(key), prefix=key[:10], created_at=desk.tx.now))
    audit.record(desk.tx, "key_created", {"person": person.id, "name": person.name, "prefix": key[:10]})
    return key


def revoke(desk: Desk, prefix: str) -> None:
    found = [key for key, _ in listed(desk) if key.prefix == prefix[:10] and not key.revoked]
    if not found:
        raise BadInput("No key in use starts like that. `freightdesk keys list` shows them.")
    for key in found:
        key.revoked = True
        audit.record(desk.tx, "key_revoked", {"person": key.person_id, "prefix": key.prefix})


def listed(desk: Desk) -> Sequence[tuple[ApiKey, Person]]:
    access.admin(desk)
    return subscribers.api_keys(desk.tx)


def holder(desk: Desk, key: str) -> Person | None:
    return subscribers.key_holder(desk.tx, _hashed(key))


def _hashed(key: str) -> str:
    return sha256(key.encode(errors="replace")).hexdigest()
