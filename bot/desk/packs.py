"""One day's evidence as a zip that an auditor can verify without the database."""

import json
import zlib
from collections.abc import Iterator, Sequence
from datetime import date
from hashlib import sha256
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from sqlmodel import select

from bot.desk import access, proof
from bot.desk.desk import Desk
from engine.assessment import Assessment
from engine.errors import BadInput
from engine.evidence import Evidence
from engine.report import Report
from notifiers import figures
from storage import audit, codec, deals, files, publications
from storage.audit import Head
from storage.deals import Action
from storage.tables import AuditRecord, Method, PublicationRow
from storage.verify import broken_link

README = """Evidence for one publication day. It names companies and vessels: keep it confidential.

audit.jsonl    the audit log without a gap, from the day's first deal to its last revision
methods/       each report's rules as they then were, named by SHA-256
documents/     attached charter parties, named by SHA-256
rates/         the published figures, for reading

To verify:     freightdesk audit verify --pack THIS.zip --head THE-HEAD-FROM-A-POST
Only a head that you copied from a post shows that the whole pack was not made anew.
"""


def write_pack(desk: Desk, day: date, path: Path) -> Head:
    access.editor(desk)
    tx = desk.tx
    ids = tx.session.exec(select(PublicationRow.id).where(PublicationRow.day == day)).all()
    found = [publications.by_id(tx, id_) for id_ in sorted(ids)]
    if not found:
        raise BadInput(f"Nothing was published for {day}.")
    refs = dict.fromkeys(deal.ref for publication in found for deal in publication.evidence.deals)
    records = [record for ref in refs if (record := deals.by_ref(tx, ref))]
    # One more, for the message that the first deal came from.
    first = max(min([found[0].row.audit_seq, *(record.row.audit_seq for record in records)]) - 1, 1)
    last = found[-1].head
    members: dict[str, bytes] = {"README.txt": README.encode()}
    for publication in found:
        row = publication.row
        members[f"methods/{row.report_sha256}.json"] = tx.session.get_one(
            Method, row.method_id
        ).report_json.encode()
        members[_rates_name(row.report, row.revision)] = _rates(publication.report, publication.assessment)
    for document in (document for record in records for document in record.documents):
        members[f"documents/{document.sha256}"] = files.get(tx, document.sha256) or b""
    members["manifest.json"] = json.dumps(
        {"format": 1, "day": day.isoformat(), "head": [last.seq, last.hash]}
    ).encode()
    try:
        with ZipFile(path, "w", ZIP_DEFLATED) as pack:
            for name, data in members.items():
                pack.writestr(name, data)
            with pack.open("audit.jsonl", "w", force_zip64=True) as log:
                for item in audit.records(tx, first, last.seq):
                    log.write(f"{audit.as_line(item)}\n".encode())
    except OSError as error:
        raise BadInput(f"Cannot write {path}: {error.strerror}.") from None
    return last


def pack_faults(path: Path, witnessed: Sequence[Head]) -> list[str]:
    try:
        pack = ZipFile(path)
    except (OSError, BadZipFile):
        raise BadInput(f"{path} is not a zip file that can be read. `audit pack` writes one.") from None
    try:
        with pack:
            return list(_faults(pack, witnessed))
    except (LookupError, ValueError, TypeError, BadZipFile, StopIteration, zlib.error) as error:
        return [
            f"The pack is damaged or incomplete: {str(error).splitlines()[0] if str(error) else 'no records'}"
        ]


def _faults(pack: ZipFile, witnessed: Sequence[Head]) -> Iterator[str]:
    manifest, first = json.loads(pack.read("manifest.json")), next(_records(pack))
    yield from (f"The head {head} is from before this pack." for head in witnessed if head.seq < first.seq)
    if fault := broken_link(
        _records(pack), Head(first.seq - 1, first.previous), [Head(*manifest["head"]), *witnessed]
    ):
        yield str(fault)
        return
    stored: dict[int, str] = {}
    documents: dict[str, list[str]] = {}
    checked = 0
    for item in _records(pack):
        content = json.loads(item.content_json)
        if item.kind == "deal":
            stored[content["id"]] = content["ref"]
        elif (
            item.kind == "deal_event"
            and content["action"] == Action.DOCUMENTED
            and content["deal_id"] in stored
        ):
            documents.setdefault(stored[content["deal_id"]], []).append(content["detail"]["sha256"])
        elif item.kind == "publication" and content["day"] == manifest["day"]:
            checked += 1
            name = f"{content['report']}, revision {content['revision']}"
            yield from (
                f"{name}: {text}." for text in _unproven(pack, content, set(stored.values()), documents)
            )
    if not checked:
        yield f"The pack holds no publication of {manifest['day']}."


def _unproven(
    pack: ZipFile, content: dict[str, Any], refs: set[str], documents: dict[str, list[str]]
) -> Iterator[str]:
    method = pack.read(f"methods/{content['report_sha256']}.json")
    if sha256(method).hexdigest() != content["report_sha256"]:
        yield "its method was changed"
        return
    report = codec.load(Report, method.decode())
    evidence = codec.load(Evidence, codec.canonical(content["evidence"]))
    assessment = codec.load(Assessment, codec.canonical(content["assessment"]))
    yield from proof.recalculate(report, evidence, assessment)
    copy = json.loads(pack.read(_rates_name(content["report"], content["revision"])))["rates"]
    # Key by key, as a later release may print more.
    true = json.loads(_rates(report, assessment))["rates"]
    if len(copy) != len(true) or any(
        not row.items() <= real.items() for row, real in zip(copy, true, strict=True)
    ):
        yield "its copy under rates/ was changed"
    for deal in evidence.deals:
        if deal.ref not in refs:
            yield f"the log does not hold {deal.ref}"
        for digest in documents.get(deal.ref, ()):
            if sha256(pack.read(f"documents/{digest}")).hexdigest() != digest:
                yield f"a document of {deal.ref} was changed"


def _records(pack: ZipFile) -> Iterator[AuditRecord]:
    with pack.open("audit.jsonl") as log:
        for line in log:
            fields = json.loads(line)
            yield AuditRecord(content_json=codec.canonical(fields.pop("content")), **fields)


def _rates_name(report: str, revision: int) -> str:
    return f"rates/{report}-revision-{revision}.json"


def _rates(report: Report, assessment: Assessment) -> bytes:
    return json.dumps(figures.for_operator(report, assessment), indent=2).encode()
