"""One day's evidence as a zip that an auditor can verify without the database."""

import json
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from hashlib import sha256
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from bot.desk import access
from bot.desk.desk import Desk
from bot.desk.governance import proof
from engine.assessment import Assessment
from engine.errors import BadInput
from engine.evidence import Evidence
from engine.report import Report
from notifiers import figures
from storage import audit, codec, deals, files, history_imports, private, publications
from storage.audit import Head
from storage.database import Tx
from storage.deals import Action
from storage.tables import AuditRecord
from storage.verify import broken_link

README = """Evidence for one publication day. It names companies and vessels: keep it confidential.

audit.jsonl    the audit log without a gap, from the day's first deal to its last revision or document
methods/       each report's rules as they then were, named by SHA-256
documents/     attached charter parties, named by SHA-256
rates/         the published figures, for reading

To verify:     freightdesk audit verify --pack THIS.zip --head THE-HEAD-FROM-A-POST
Only a head that you copied from a post shows that the whole pack was not made anew.
"""
README_IF_IMPORTED = """One day's imported rates. The log may name companies and vessels: keep it confidential.

audit.jsonl           the audit log without a gap, from the first import of the day to the post after the last
rates/imported.json   what each import said of the day, oldest first

To verify:     freightdesk audit verify --pack THIS.zip --head THE-HEAD-FROM-THAT-POST
Imported rates cannot be recalculated. The pack shows what was imported, when, and by whom.
"""
IMPORTED = "rates/imported.json"
FRAME = ("README.txt", "manifest.json", "audit.jsonl")
DAMAGE = (LookupError, ValueError, TypeError, AttributeError, BadZipFile, StopIteration, zlib.error)
# What every release prints under rates/. A copy that lacks one of these was changed.
DAY_KEYS = {"report", "date", "stdev", "total_volume", "rates", "outliers", "excluded"}
RATE_KEYS = {"route", "product", "unit", "value", "change", "low", "high", "basis", "deals", "low_liquidity"}


def write_pack(desk: Desk, day: date, path: Path, *, imported: bool = False) -> Head:
    """With `imported`, or if the desk published nothing for the day, the pack is of the day's imported rates."""
    access.auditor(desk)
    tx = desk.tx
    found = [] if imported else publications.of_day(tx, day)
    if not found:
        return _write_imported(tx, day, path)
    refs = dict.fromkeys(deal.ref for publication in found for deal in publication.evidence.deals)
    records = [record for ref in refs if (record := deals.by_ref(tx, ref))]
    # One more, for the message that the first deal came from.
    first = max(min([found[0].row.audit_seq, *(record.row.audit_seq for record in records)]) - 1, 1)
    # A charter party often comes after the publication, and only its record proves it.
    attached = [e.audit_seq for record in records for e in record.events if e.action == Action.DOCUMENTED]
    last = audit.head_at(tx, max([found[-1].head.seq, *attached]))
    members: dict[str, bytes] = {"README.txt": README.encode()}
    for publication in found:
        row = publication.row
        members[f"methods/{row.report_sha256}.json"] = publications.method_of(tx, row).report_json.encode()
        members[_rates_name(row.report, row.revision)] = _rates(publication.report, publication.assessment)
    for document in (document for record in records for document in record.documents):
        members[f"documents/{document.sha256}"] = files.intact(tx, document.sha256) or b""
    manifest = {"format": 1, "day": day.isoformat(), "head": [last.seq, last.hash], "documents_logged": True}
    members["manifest.json"] = json.dumps(manifest).encode()
    return _write(tx, path, members, first, last)


def _write_imported(tx: Tx, day: date, path: Path) -> Head:
    if not (imports := history_imports.of_day(tx, day)):
        raise BadInput(f"Nothing was published for {day}, and no rate of that day was imported.")
    last = audit.head_at(tx, imports[-1].audit_seq)
    # The log runs on to the next post, if there is one, because only a post's head is witnessed.
    last = publications.next_head(tx, last.seq) or last
    manifest = {"format": 1, "day": day.isoformat(), "head": [last.seq, last.hash], "imported": True}
    members = {
        "README.txt": README_IF_IMPORTED.encode(),
        "manifest.json": json.dumps(manifest | {"documents_logged": True}).encode(),
        IMPORTED: json.dumps(_imported_rates(map(audit.contents, imports), day), indent=2).encode(),
    }
    return _write(tx, path, members, imports[0].audit_seq, last)


def _write(tx: Tx, path: Path, members: dict[str, bytes], first: int, last: Head) -> Head:
    try:
        with private.create(path) as file, ZipFile(file, "w", ZIP_DEFLATED) as pack:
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
    except DAMAGE as error:
        cause = str(error).splitlines()[0] if str(error) else "no records"
        return [f"The pack is damaged or incomplete: {cause}"]


def is_of_imports(path: Path) -> bool:
    with ZipFile(path) as pack:
        return IMPORTED in pack.namelist()


def unproven_documents(path: Path) -> list[str]:
    """In a sound pack of the first release, the documents that were attached after the day's last revision."""
    with ZipFile(path) as pack:
        return [name for name in _unnamed(pack) if name.startswith("documents/")]


def _faults(pack: ZipFile, witnessed: Sequence[Head]) -> Iterator[str]:
    manifest, first = json.loads(pack.read("manifest.json")), next(_records(pack))
    # One reader takes the first of two members with one name, and another the last.
    repeated = (name for name, count in Counter(pack.namelist()).items() if count > 1)
    yield from (f"The pack holds {name} more than once." for name in repeated)
    yield from (f"The head {head} is from before this pack." for head in witnessed if head.seq < first.seq)
    heads = [Head(*manifest["head"]), *witnessed]
    if fault := broken_link(_records(pack), Head(first.seq - 1, first.previous), heads):
        yield str(fault)
        return
    stored: dict[int, str] = {}
    documents: dict[str, list[str]] = {}
    checked = 0
    for item in _records(pack):
        content = json.loads(item.content_json)
        if item.kind == "deal":
            stored[content["id"]] = content["ref"]
        elif item.kind == "deal_event" and content["action"] == Action.DOCUMENTED:
            if ref := stored.get(content["deal_id"]):
                documents.setdefault(ref, []).append(content["detail"]["sha256"])
        elif (
            item.kind == "publication" and content["day"] == manifest["day"] and not manifest.get("imported")
        ):
            checked += 1
            name = f"{content['report']}, revision {content['revision']}"
            for text in _unproven(pack, content, set(stored.values()), documents):
                yield f"{name}: {text}."
    if manifest.get("imported"):
        imports = (json.loads(item.content_json) for item in _records(pack) if item.kind == "history_import")
        rates = _imported_rates(imports, date.fromisoformat(manifest["day"]))
        if not rates or rates != json.loads(pack.read(IMPORTED)):
            yield f"{IMPORTED} is not what the log says was imported."
    elif not checked:
        yield f"The pack holds no publication of {manifest['day']}."
    for name in _unnamed(pack):
        if manifest.get("documents_logged") or not name.startswith("documents/"):
            yield f"No record in the pack names {name}."
    for name in _members(pack):
        folder, _, digest = name.removesuffix(".json").partition("/")
        if folder in ("documents", "methods") and sha256(pack.read(name)).hexdigest() != digest:
            yield f"{name} was changed: it does not match its name."


def _members(pack: ZipFile) -> list[str]:
    """The names of the pack's files, without the entries for folders that some zip programs add."""
    return [member.filename for member in pack.infolist() if not member.is_dir()]


def _unnamed(pack: ZipFile) -> list[str]:
    """The members that none of the pack's records accounts for."""
    manifest = json.loads(pack.read("manifest.json"))
    if manifest.get("imported"):
        return [name for name in _members(pack) if name not in (*FRAME, IMPORTED)]
    day, named = manifest["day"], set(FRAME)
    for item in (item for item in _records(pack) if item.kind in ("deal_event", "publication")):
        content = json.loads(item.content_json)
        if content.get("action") == Action.DOCUMENTED:
            named.add(f"documents/{content['detail']['sha256']}")
        elif content.get("day") == day:
            named.add(f"methods/{content['report_sha256']}.json")
            named.add(_rates_name(content["report"], content["revision"]))
    return [name for name in _members(pack) if name not in named]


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
    copy = json.loads(pack.read(_rates_name(content["report"], content["revision"])))
    is_whole = copy.keys() >= DAY_KEYS and all(row.keys() >= RATE_KEYS for row in copy["rates"])
    if not (is_whole and _agrees(copy, json.loads(_rates(report, assessment)))):
        yield "its copy under rates/ was changed"
    for deal in evidence.deals:
        if deal.ref not in refs:
            yield f"the log does not hold {deal.ref}"
        for digest in documents.get(deal.ref, ()):
            if sha256(pack.read(f"documents/{digest}")).hexdigest() != digest:
                yield f"a document of {deal.ref} was changed"


def _agrees(copy: object, true: object) -> bool:
    """Whether each key of the copy has its true value. A later release may print more keys."""
    if isinstance(copy, dict) and isinstance(true, dict):
        return all(key in true and _agrees(value, true[key]) for key, value in copy.items())
    if isinstance(copy, list) and isinstance(true, list):
        return len(copy) == len(true) and all(map(_agrees, copy, true))
    return copy == true


def _records(pack: ZipFile) -> Iterator[AuditRecord]:
    with pack.open("audit.jsonl") as log:
        for line in log:
            fields = json.loads(line)
            yield AuditRecord(content_json=codec.canonical(fields.pop("content")), **fields)


def _imported_rates(imports: Iterable[dict[str, Any]], day: date) -> list[dict[str, Any]]:
    """What the imports' audit records say of the day."""
    return [
        {
            "report": content["report"],
            "route": cell["route"],
            "product": cell["product"],
            "unit": cell["unit"],
        }
        | dict(zip(content["rates"]["columns"], entry, strict=True))
        for content in imports
        for cell in content["rates"]["cells"]
        for entry in cell["days"]
        if entry[0] == day.isoformat()
    ]


def _rates_name(report: str, revision: int) -> str:
    return f"rates/{report}-revision-{revision}.json"


def _rates(report: Report, assessment: Assessment) -> bytes:
    return json.dumps(figures.for_operator(report, assessment), indent=2).encode()
