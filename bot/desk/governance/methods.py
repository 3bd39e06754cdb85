"""Versions of the report files. A change is announced, and takes effect when its consultation has ended."""

from datetime import date, timedelta

from bot.desk import access
from bot.desk.deals import confirming, notify
from bot.desk.desk import Desk
from bot.desk.publications import live, surveys, undecided
from bot.desk.publications.anonymity import check_anonymous
from bot.desk.sittings import Sitting, last_old_deal
from engine import safeguards
from engine.errors import BadInput
from engine.report import Report
from engine.rules import Change
from notifiers import words
from notifiers.message import Message
from storage import audit, codec, publications
from storage.publications import report_of
from storage.tables import Method

CONSULTATION = timedelta(days=30)
# No figure depends on these, so they change at once. So do the closed days.
HOUSEKEEPING = ("title", "source", "vocabulary", "lot", "usual_price")


def record_versions(desk: Desk) -> list[str]:
    """Bring the stored versions up to the files, and say what is now announced."""
    said = []
    for sitting in desk.sittings:
        on_file = desk.agency.catalogue.reports[sitting.report.id]
        versions = publications.methods(desk.tx, on_file.id)
        if versions and report_of(versions[-1]) == on_file:
            continue
        kept = _with_housekeeping(sitting.report, on_file)
        if sitting.previous is None or not (changed := _changed_keys(kept, on_file)):
            _add_version(desk, on_file, sitting.day, new_announcement(sitting))
            continue
        latest = versions[-1]
        pending = _with_housekeeping(report_of(latest), on_file)
        is_same_proposal = pending.change == on_file.change and not _changed_keys(pending, on_file)
        # Else a block that was left in the file would rush every later edit through, with the wrong reason.
        is_used = _is_used(on_file.change, versions, sitting)
        change = Change() if is_used else on_file.change
        effective = latest.effective if is_same_proposal else _effective(sitting, change)
        if kept != sitting.report or latest.id != (sitting.method and sitting.method.id):
            _add_version(
                desk, kept, sitting.day, new_announcement(sitting)
            )  # this also withdraws an earlier proposal
        announcement = change.reason or _described(kept, on_file, changed)
        if change.emergency:
            announcement += f" It is made without the usual consultation: {change.emergency}"
        _add_version(desk, on_file, effective, announcement)
        said.append(f"The method of {on_file.id} changes on {words.day(effective)}. {announcement}")
        if is_used:
            said[-1] += " The [change] block in its file was used for an earlier version, so it is ignored."
        if effective > sitting.day:
            said[-1] += f" To start it at once, an admin can type: adopt {on_file.id} REASON"
    if said:
        notify.tell(desk, desk.editors(), Message.of(*said))
    _replan(desk)
    return said


def adopt(desk: Desk, report: str, reason: str) -> list[Sitting]:
    """Put a pending version in force from the next publication, which gives the reason. `report` may be "all"."""
    access.admin(desk)
    sittings = desk.sittings if report.lower() == "all" else [desk.sitting(report)]
    pending = [(sitting, proposal) for sitting in sittings if (proposal := proposed(desk, sitting))]
    if not pending:
        which = "No report has a" if len(sittings) > 1 else f"{sittings[0].report.id} has no"
        raise BadInput(f"{which} pending change of method, so there is nothing to adopt.")
    reason = confirming.required(reason)
    check_anonymous(desk, reason, min(sitting.spent_until for sitting in sittings))
    for sitting, proposal in pending:
        early = f"It takes effect before its consultation has ended: {reason}"
        _add_version(desk, report_of(proposal), sitting.day, f"{proposal.announcement} {early}")
    _replan(desk)
    live.touch(desk)
    return [desk.sitting(sitting.report.id) for sitting, _ in pending]


def notices(desk: Desk, sitting: Sitting) -> list[str]:
    found = [f"The method changes with this report. {new}"] if (new := new_announcement(sitting)) else []
    if proposal := proposed(desk, sitting):
        found.append(
            f"A change of method is proposed from {words.day(proposal.effective)}. {proposal.announcement} "
            f"To comment before then, send: feedback {proposal.report} YOUR WORDS"
        )
    return found


def proposed(desk: Desk, sitting: Sitting) -> Method | None:
    latest = publications.methods(desk.tx, sitting.report.id)[-1:]
    return next((method for method in latest if method.effective > sitting.day and method.announcement), None)


def new_announcement(sitting: Sitting) -> str:
    """The announcement of a version that no publication has been made by yet."""
    method, previous = sitting.method, sitting.previous
    return method.announcement if method and previous and previous.row.day < method.effective else ""


def _replan(desk: Desk) -> None:
    desk.forget_sittings()
    surveys.plan_polls(desk)
    undecided.plan_calls(desk)


def _described(old: Report, new: Report, changed: list[str]) -> str:
    keys = f"Changes to {words.listed(changed)}."
    gained = safeguards.gained(old, new)
    return f"With the new rules, {'; '.join(gained)}. {keys}" if gained else keys


def _is_used(change: Change, versions: list[Method], sitting: Sitting) -> bool:
    begun = [report_of(method).change for method in versions if method.effective <= sitting.day]
    # Another date does not make an old emergency a new one.
    redated = [old.model_copy(update={"effective": change.effective}) for old in begun if old.emergency]
    return change != Change() and change in (*begun, *redated)


def _effective(sitting: Sitting, change: Change) -> date:
    report, usual = sitting.report, sitting.day + CONSULTATION
    if change.emergency:
        return max(change.effective or sitting.day, sitting.day)
    if change.effective and change.effective < usual:
        raise BadInput(
            f"The file of {report.id}: change.effective: {change.effective} leaves under {CONSULTATION.days} days "
            f"for comments. Use {usual} or later, or say why it cannot wait in change.emergency."
        )
    return change.effective or usual


def _with_housekeeping(old: Report, new: Report) -> Report:
    plain, latest = codec.plain(old), codec.plain(new)
    plain["schedule"]["closed"] = latest["schedule"]["closed"]
    return codec.load(Report, codec.canonical(plain | {key: latest[key] for key in HOUSEKEEPING}))


def _changed_keys(old: Report, new: Report) -> list[str]:
    return [key for key in Report.model_fields if key != "change" and getattr(old, key) != getattr(new, key)]


def _add_version(desk: Desk, report: Report, effective: date, announcement: str) -> None:
    method = Method(
        report=report.id,
        version=len(publications.methods(desk.tx, report.id)) + 1,
        report_json=codec.dump(report),
        effective=effective,
        recorded_at=desk.tx.now,
        announcement=announcement,
        last_deal_id=last_old_deal(desk.tx),
    )
    audit.seal(desk.tx, method)
