"""Sign-ins to the desk's pages. A link's secret and a cookie are each handed out once, and stored as a hash."""

import re
import secrets
from collections.abc import Sequence
from hashlib import sha256

from sqlalchemy import or_
from sqlmodel import col, select

from storage.database import Tx
from storage.outbox import Chat
from storage.tables import SignIn

# Both kinds of secret have this shape, so that masking knows one wherever it is pasted.
PREFIX = "fds_"
SECRET = re.compile(rf"{PREFIX}[0-9a-f]{{48}}")
_CARD = "sign-in:"


def card(sign_in: SignIn) -> str:
    """The key of the message that carries the link."""
    return f"{_CARD}{sign_in.id}"


def awaiting_link(tx: Tx, card: str | None, chat: Chat) -> SignIn | None:
    """The unused sign-in whose link this message carries, provided that it goes to the person's own chat."""
    if not card or not card.startswith(_CARD):
        return None
    found = tx.session.get_one(SignIn, int(card.removeprefix(_CARD)))
    return found if Chat(found.platform, found.user) == chat and not found.cookie_sha256 else None


def new_link(sign_in: SignIn) -> str:
    """The secret for the link. Any earlier one stops working."""
    secret = _secret()
    sign_in.link_sha256 = _hashed(secret)
    return secret


def new_cookie(sign_in: SignIn) -> str:
    """The secret for the browser. The link is then used up."""
    secret = _secret()
    sign_in.link_sha256, sign_in.cookie_sha256 = None, _hashed(secret)
    return secret


def by_link(tx: Tx, secret: str) -> SignIn | None:
    query = select(SignIn).where(SignIn.expires_at > tx.now, SignIn.link_sha256 == _hashed(secret))
    return tx.session.exec(query).first()


def by_cookie(tx: Tx, secret: str) -> SignIn | None:
    query = select(SignIn).where(SignIn.expires_at > tx.now, SignIn.cookie_sha256 == _hashed(secret))
    return tx.session.exec(query).first()


def by_either(tx: Tx, secret: str) -> SignIn | None:
    """The sign-in of a link or a cookie, whatever the clock says."""
    digest = _hashed(secret)
    is_it = or_(col(SignIn.link_sha256) == digest, col(SignIn.cookie_sha256) == digest)
    return tx.session.exec(select(SignIn).where(is_it)).first()


def current(tx: Tx) -> Sequence[SignIn]:
    """The links and the browsers whose time has not run out."""
    return tx.session.exec(select(SignIn).where(SignIn.expires_at > tx.now)).all()


def end(tx: Tx, sign_in: SignIn) -> None:
    """The row stays, because a message in the outbox may refer to it."""
    sign_in.link_sha256, sign_in.cookie_sha256, sign_in.expires_at = None, None, tx.now
    tx.save(sign_in)


def _secret() -> str:
    return PREFIX + secrets.token_hex(24)


def _hashed(secret: str) -> str:
    return sha256(secret.encode(errors="replace")).hexdigest()
