"""Cancels each invitation, API key, sign-in and e-mail link that an audit record or an attached document holds.

Neither can be changed, and both go to auditors. The first release recorded secrets, and a document can
still hold one. So whenever the database is opened, what is not noted as searched is searched.
"""

import json
import logging
import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime

from sqlalchemy import or_
from sqlmodel import col, select

from storage import audit, codes, facts, files, links, sign_ins, timers
from storage.database import Database, Tx
from storage.masking import KEY, Masker
from storage.tables import ApiKey, AuditRecord, Invitation

log = logging.getLogger(__name__)

CANCELLED = "secrets_cancelled"  # the audit record, and the timer that tells the admins
SEARCHED = "secrets-searched"  # the fact that says up to which record
NOTED_EVERY = 5000  # records. Noting a search takes the writer's lock, and repeating a short one costs less
LONG_AGO = datetime(2000, 1, 1, tzinfo=UTC)
_TYPED = ("received", "command", "refusal")
_CONTENT = col(AuditRecord.content_json)
_ESCAPE = re.compile(r"\\(?:u[0-9a-f]{4}|.)")


@dataclass
class Exposed:
    invitations: set[str] = field(default_factory=set)  # by the code's hash
    keys: set[str] = field(default_factory=set)  # by prefix, so that a mistyped key counts too
    links: set[str] = field(default_factory=set)  # by token
    sign_ins: set[str] = field(default_factory=set)  # by the secret of a link or a cookie


def cancel_exposed(database: Database) -> None:
    """The search holds up no writer: on an old desk the first one reads the whole log."""
    with database.read() as tx:
        searched, last = int(facts.get(tx, SEARCHED) or 0), audit.head(tx).seq
        if last <= searched:
            return
        found = _search(tx, searched, last)
    if found == Exposed() and last - searched < NOTED_EVERY:
        return
    with database.write("freightdesk") as tx:
        _cancel(tx, found)
        _end_sign_ins(tx, found)
        facts.put(tx, SEARCHED, str(last))


def _search(tx: Tx, searched: int, last: int) -> Exposed:
    found, waiting = Exposed(), _open_invitations(tx, last)
    records = select(AuditRecord).where(AuditRecord.seq > searched).execution_options(yield_per=200)
    marks = (_CONTENT.contains(mark, autoescape=True) for mark in ("fd_", *links.TOKEN_STARTS))
    for record in tx.session.exec(records.where(or_(*marks))):
        _add_keys_and_links(tx, found, str(record.content_json))
    for text in _documents(tx, searched):
        _add_keys_and_links(tx, found, text)
        found.sign_ins.update(sign_ins.SECRET.findall(text))
        found.invitations |= waiting.keys() & map(codes.hashed, codes.WHOLE.findall(text))
    if waiting:
        since = (min(waiting.values()) - codes.LASTS).astimezone(UTC).isoformat()
        recent = tx.session.exec(records.where(AuditRecord.at >= since).order_by(col(AuditRecord.seq)))
        found.invitations |= waiting.keys() & _recorded_codes(tx, recent)
    return found


def _open_invitations(tx: Tx, last: int) -> dict[str, datetime]:
    """When each open invitation expires, by its hash. It goes by the log's time, so a wrong clock spares none."""
    now = str(tx.session.get_one(AuditRecord, last).at)
    unused = select(Invitation.code_hash, Invitation.expires_at).where(col(Invitation.used_by).is_(None))
    return {digest: end for digest, end in tx.session.exec(unused) if end.astimezone(UTC).isoformat() >= now}


def _add_keys_and_links(tx: Tx, found: Exposed, text: str) -> None:
    found.keys.update(KEY.findall(text))
    found.links.update(links.within(tx, text))


def _documents(tx: Tx, searched: int) -> Iterator[str]:
    attached = select(_CONTENT).where(
        AuditRecord.seq > searched, AuditRecord.kind == "deal_event", _CONTENT.contains('"sha256":')
    )
    for content in tx.session.exec(attached).all():
        for digest in re.findall(r'"sha256":"([0-9a-f]{64})"', str(content)):
            yield (files.intact(tx, digest) or b"").decode("latin-1")


def _recorded_codes(tx: Tx, records: Iterable[AuditRecord]) -> Iterator[str]:
    """The hashes of the codes that these records hold, or make easy to guess."""
    known, masker = set(tx.session.exec(select(Invitation.code_hash))), Masker(tx)
    # The first release recorded each code's hash, against which guesses can be tested without end.
    guessable: set[str] = set()
    for record in records:
        text, content = _ESCAPE.sub(" ", str(record.content_json)), _content(record)
        if record.kind == "invited" and (digest := str(content.get("code_hash", ""))):
            guessable.add(digest)
            if content.get("made_by"):
                yield digest  # it was made in chat, where the reply is on record
        for run in codes.RUN.findall(text):
            yield from (digest for _, digest in codes.within(run, known))
        if guessable and record.kind in _TYPED:
            typed = {word for word in codes.WORD.findall(text) if masker.is_suspect(word)}
            if attempt := codes.attempt(str(content.get("text", ""))):
                typed.add(attempt)
            for word in typed:
                yield from _meant(word, known) or guessable


def _meant(word: str, known: Collection[str]) -> set[str]:
    """The hashes of the codes within one slip of the word. If there are none, it may be a part of any code."""
    return {digest for digest in map(codes.hashed, codes.neighbours(word)) if digest in known}


def _content(record: AuditRecord) -> dict[str, object]:
    """A damaged record must not keep the desk from opening, or `audit verify` could not name it."""
    with suppress(ValueError, TypeError):
        return dict(json.loads(record.content_json))
    return {}


def _cancel(tx: Tx, found: Exposed) -> None:
    """Cancel what still works: another replica may have cancelled some since the search."""
    unused = select(Invitation).where(col(Invitation.used_by).is_(None), Invitation.expires_at > LONG_AGO)
    invitations = [row for row in tx.session.exec(unused) if row.code_hash in found.invitations]
    keys = [key for key in tx.session.exec(select(ApiKey)) if key.prefix in found.keys and not key.revoked]
    tokens = [token for token in found.links if not links.is_cancelled(tx, token)]
    if not (invitations or keys or tokens):
        return
    described = {
        "invitations": [
            {"role": row.role, "company": row.company_key, "name": row.name, "expires_at": row.expires_at}
            for row in invitations
        ],
        "keys": [{"person": key.person_id, "prefix": key.prefix} for key in keys],
        "links": len(tokens),
    }
    for row in invitations:
        row.expires_at = LONG_AGO
    for key in keys:
        key.revoked = True
    for token in tokens:
        links.cancel(tx, token)
    seq = audit.record(tx, CANCELLED, described).seq
    timers.start(tx, CANCELLED, str(seq), LONG_AGO)
    log.warning(
        "The records held invitations, API keys or e-mail links, and those no longer work. "
        "Audit record %d lists them, and the admins will be told in chat.",
        seq,
    )


def _end_sign_ins(tx: Tx, found: Exposed) -> None:
    """The admins need not hear of these: the person simply asks for a new link."""
    for sign_in in filter(None, (sign_ins.by_either(tx, secret) for secret in found.sign_ins)):
        why = "an attached document holds its secret"
        audit.record(tx, "signed_out", {"sign_in": sign_in.id, "person": sign_in.person_id, "why": why})
        sign_ins.end(tx, sign_in)
