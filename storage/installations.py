"""The Slack app's installations in other workspaces. Their tokens are stored only encrypted."""

import base64
import os
from collections.abc import Sequence

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from sqlmodel import col, select

from engine.errors import BadInput
from storage import audit, facts
from storage.database import Database
from storage.tables import Account, Installation, Person

SHORTEST_KEY = 32
NONCE_SIZE = 12
OWN_IDS = "slack-own-ids"  # a fact


def derived_key(secret_key: str, purpose: str) -> bytes:
    if len(secret_key) < SHORTEST_KEY:
        raise BadInput(
            f"FREIGHTDESK_SECRET_KEY is shorter than {SHORTEST_KEY} characters. "
            "Make one with: openssl rand -hex 32"
        )
    return HKDF(SHA256(), 32, salt=None, info=purpose.encode()).derive(secret_key.encode(errors="replace"))


class Installations:
    """Nothing is cached, so that every replica sees an install or a removal at once."""

    def __init__(self, database: Database, secret_key: str | None) -> None:
        self._database = database
        self._cipher = AESGCM(derived_key(secret_key, "slack tokens")) if secret_key else None

    def get(self, workspace: str) -> Installation | None:
        with self._database.read() as tx:
            return tx.session.get(Installation, workspace)

    def live(self) -> Sequence[Installation]:
        query = select(Installation).where(col(Installation.encrypted_token).is_not(None))
        with self._database.read() as tx:
            return tx.session.exec(query.order_by(Installation.workspace)).all()

    def own_ids(self) -> tuple[str, str] | None:
        """The agency's workspace and the bot's user there, as they were when its token last worked."""
        with self._database.read() as tx:
            team, _, bot_user = (facts.get(tx, OWN_IDS) or "").partition(" ")
        return (team, bot_user) if team else None

    def remember_own_ids(self, team: str, bot_user: str) -> None:
        with self._database.write("freightdesk") as tx:
            facts.put(tx, OWN_IDS, f"{team} {bot_user}")

    def people(self) -> Sequence[str]:
        """The Slack ids of everyone who depends on an installation."""
        query = select(Account.user).join(Person).where(Account.platform == "slack", ~col(Person.suspended))
        with self._database.read() as tx:
            return tx.session.exec(query.where(col(Account.user).contains("/"))).all()

    def token(self, installation: Installation) -> str:
        try:
            sealed = base64.b64decode(installation.encrypted_token or "")
            nonce, secret = sealed[:NONCE_SIZE], sealed[NONCE_SIZE:]
            return self._keyed().decrypt(nonce, secret, installation.workspace.encode()).decode()
        except (InvalidTag, ValueError):
            raise BadInput(
                f"FREIGHTDESK_SECRET_KEY cannot decrypt the token of Slack workspace {installation.workspace}. "
                "Set the key that it was installed with. If that is lost, see docs/guides/slack.md."
            ) from None

    def check_key(self) -> None:
        for installation in self.live():
            self.token(installation)

    def add(self, workspace: str, name: str, bot_user: str, token: str, by: str) -> None:
        nonce = os.urandom(NONCE_SIZE)
        # Bound to its workspace: copied into another row, it would send that one's deals to a stranger.
        sealed = nonce + self._keyed().encrypt(nonce, token.encode(), workspace.encode())
        with self._database.write(f"slack:{workspace}/{by}") as tx:
            tx.session.merge(
                Installation(
                    workspace=workspace,
                    name=name,
                    bot_user=bot_user,
                    encrypted_token=base64.b64encode(sealed).decode(),
                    installed_at=tx.now,
                )
            )
            audit.record(tx, "slack_installed", {"workspace": workspace, "name": name})

    def remove(self, seen: Installation, reason: str) -> bool:
        """Erase the token that was seen. False if the app has been installed again since."""
        with self._database.write("freightdesk") as tx:
            row = tx.session.get_one(Installation, seen.workspace)
            if row.encrypted_token and row.encrypted_token == seen.encrypted_token:
                row.encrypted_token = None
                removal = {"workspace": row.workspace, "name": row.name, "reason": reason}
                audit.record(tx, "slack_removed", removal)
            return row.encrypted_token is None

    def _keyed(self) -> AESGCM:
        if self._cipher is None:
            raise BadInput(
                "The app is installed in other Slack workspaces, but FREIGHTDESK_SECRET_KEY is not set. "
                "Set the key that they were installed with."
            )
        return self._cipher
