"""Keys to the data API. A key reads what its person may, for as long as they may."""

import secrets
from collections.abc import Sequence
from hashlib import sha256

from bot.desk import access
from bot.desk.desk import Desk
from bot.desk.subscribers import subscriptions
from bot.views import access_cards, key_cards
from engine.errors import BadInput
from storage import audit, subscribers
from storage.tables import ApiKey, Person

MOST = 10  # that a person can make for themselves


def create(desk: Desk, person: Person) -> str:
    """The key itself is returned once and stored nowhere. So it never goes through a chat, which is all on record."""
    access.admin(desk)
    return _create(desk, person)


def create_own(desk: Desk) -> str:
    """The person's chats hear of it, because the key outlasts the sign-in that made it."""
    person = require_reader(desk)
    if len(own(desk)) >= MOST:
        raise BadInput(f"You have {MOST} keys, which is the most. Revoke one first.")
    key = _create(desk, person)
    desk.tell(person, key_cards.made(desk, key[:10]))
    return key


def require_reader(desk: Desk) -> Person:
    """The person, if they may make a key and it would read something."""
    person = access.participant(desk)
    if not subscriptions.entitled(desk, person):
        how = access_cards.how_to_get(desk, desk.person, desk.agency.running)
        raise access.Refused(f"You have no subscription, so a key would read nothing. {how}")
    return person


def own(desk: Desk) -> list[ApiKey]:
    """The person's keys that work, with those that the operator made for them."""
    person = access.known(desk)
    return [key for key, _ in subscribers.api_keys(desk.tx) if key.person_id == person.id and not key.revoked]


def revoke_own(desk: Desk, prefix: str) -> None:
    if not (found := [key for key in own(desk) if key.prefix == prefix[:10]]):
        raise BadInput("None of your keys in use starts like that. Type key to see them.")
    _revoke(desk, found)


def revoke(desk: Desk, prefix: str) -> None:
    found = [key for key, _ in listed(desk) if key.prefix == prefix[:10] and not key.revoked]
    if not found:
        raise BadInput("No key in use starts like that. `freightdesk keys list` shows them.")
    _revoke(desk, found)


def listed(desk: Desk) -> Sequence[tuple[ApiKey, Person]]:
    access.admin(desk)
    return subscribers.api_keys(desk.tx)


def holder(desk: Desk, key: str) -> Person | None:
    return subscribers.key_holder(desk.tx, _hashed(key))


def _create(desk: Desk, person: Person) -> str:
    key = f"fd_{secrets.token_urlsafe(32)}"
    desk.tx.save(ApiKey(person_id=person.id, sha256=_hashed(key), prefix=key[:10], created_at=desk.tx.now))
    audit.record(desk.tx, "key_created", {"person": person.id, "name": person.name, "prefix": key[:10]})
    return key


def _revoke(desk: Desk, keys: Sequence[ApiKey]) -> None:
    for key in keys:
        key.revoked = True
        audit.record(desk.tx, "key_revoked", {"person": key.person_id, "prefix": key.prefix})


def _hashed(key: str) -> str:
    return sha256(key.encode(errors="replace")).hexdigest()
