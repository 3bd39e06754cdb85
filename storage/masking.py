"""Takes codes, keys and signed links out of what is recorded. A record is for good, and auditors get copies."""

import json
import re
from collections.abc import Callable
from functools import cached_property

from storage import codes, links
from storage.codec import canonical
from storage.database import Tx
from storage.deal_record import id_of

MASK = "[secret]"
# A key's first ten characters stay, as `keys list` shows them.
KEY = re.compile(r"(fd_[\w-]{7})[\w-]{23,}", re.ASCII)
# In each of these, the first group stays and the rest is the secret.
_SHAPES = re.compile(
    r"""
      (/confirm/|/unsubscribe/)[\w.-]{16,}                          # an e-mail link, also a damaged one
    | (fds_)[0-9a-fA-F]{16,}                                       # a sign-in link or cookie, also a damaged one
    | ([?&](?:start|code|state|token|pub_secret)=)[\w.%-]+         # a deep link, OAuth, a shared Slack file
    | (t\.me/(?:\+|joinchat/))[\w-]+                               # a way into a private Telegram chat
    | (hooks\.slack\.com/)[\w/-]+                                  # posts to Slack with no token
    | (xox[a-z]-|xapp-)[\w-]{10,}                                  # a Slack token
    | (\d{5}(?::|%3A))[\w-]{35}(?![\w-])                           # a Telegram bot's token
    | (?<![\w./+-])(EAA)[A-Za-z0-9]{60,}                            # a token of Meta's
    | (://[^\s:/@]{0,100}:)[^\s/@]{1,200}(?=@)                     # a password in an address
    | (_(?:SECRET|SECRET_KEY|TOKEN|PASSWORD)=)\S+                  # a line of the settings
    """,
    re.ASCII | re.VERBOSE,
)
_STRING = re.compile(r'("[^"\\]*(?:\\.[^"\\]*)*")(:?)')


class Masker:
    """A masker serves one record or message: it does not see invitations that are made later."""

    def __init__(self, tx: Tx) -> None:
        self._tx = tx

    def secrets(self, text: str) -> str:
        """The text without what is surely a secret. A command still means the same."""
        text = links.TOKEN.sub(MASK, KEY.sub(rf"\1{MASK}", text))
        text = _SHAPES.sub(lambda found: found[found.lastindex or 0] + MASK, text)
        return codes.RUN.sub(self._without_codes, text)

    def suspects(self, text: str) -> str:
        """The text without secrets or words that look like codes: a mistyped code gives the right one away."""
        return codes.WORD.sub(lambda word: MASK if self.is_suspect(word[0]) else word[0], self.secrets(text))

    def is_suspect(self, word: str) -> bool:
        """A deal's imported reference can look like a code."""
        if not codes.resembles(word):
            return False
        return id_of(self._tx, word) is None

    @cached_property
    def _unused(self) -> set[str]:
        return codes.unused(self._tx)

    def _without_codes(self, run: re.Match[str]) -> str:
        text = run[0]
        for written, _ in codes.within(run[0], self._unused) if self._unused else ():
            text = text.replace(written, MASK)
        return text


def in_json(text: str, mask: Callable[[str], str]) -> str:
    """Canonical JSON with the mask applied to each string but the keys. All else stays byte for byte."""

    def masked(found: re.Match[str]) -> str:
        if found[2]:
            return found[0]
        plain = json.loads(found[1])
        return found[0] if (changed := mask(plain)) == plain else canonical(changed)

    return _STRING.sub(masked, text)
