"""The signed links in e-mails. None is stored: only the key, and which links are cancelled."""

import re
import secrets
from collections.abc import Iterator
from hashlib import sha256

from itsdangerous import URLSafeSerializer

from storage import facts
from storage.database import Tx

KEY = "link-key"
# A link that lacks its last few characters is as good as whole, so it is known by this much of its signature.
TELLING = 32
# A JSON list in Base64, plain or compressed, and then its signature.
TOKEN = re.compile(rf"((?:Wy[I-L]|\.eJ)[\w-]{{16,500}}+)\.([\w-]{{{TELLING},}})", re.ASCII)
TOKEN_STARTS = ("WyI", "WyJ", "WyK", "WyL", ".eJ")


def signer(tx: Tx, purpose: str = "confirm") -> URLSafeSerializer:
    """The first call makes the desk's key. A link that is signed for one purpose serves no other."""
    if (key := facts.get(tx, KEY)) is None:
        facts.put(tx, KEY, key := secrets.token_hex(32))
    return _signer(key, purpose)


def within(tx: Tx, text: str) -> Iterator[str]:
    """The tokens in a text that this desk signed, each as the signer spells it."""
    if (found := TOKEN.findall(text)) and (key := facts.get(tx, KEY)):
        signing = _signer(key, "confirm").make_signer()
        for payload, signature in found:
            true = signing.get_signature(payload).decode()
            if true[:TELLING] == signature[:TELLING]:
                yield f"{payload}.{true}"


def cancel(tx: Tx, token: str) -> None:
    facts.put(tx, _fact(token), tx.now.isoformat())


def is_cancelled(tx: Tx, token: str) -> bool:
    # By what is signed, because Base64 can spell one signature in several ways.
    return facts.get(tx, _fact(token)) is not None


def _signer(key: str, purpose: str) -> URLSafeSerializer:
    return URLSafeSerializer(key, purpose, signer_kwargs={"digest_method": sha256})


def _fact(token: str) -> str:
    return f"cancelled-link:{sha256(token.rpartition('.')[0].encode()).hexdigest()}"
