"""The draft: what an editor may set on it, and their signature under it."""

import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from fractions import Fraction
from hashlib import sha256

from bot.desk import access, confirming, live, publishing, review, subscriptions
from bot.desk.desk import Desk
from bot.desk.sittings import Sitting
from engine.assess import assess
from engine.assessment import Assessment
from engine.deal import Unit
from engine.errors import BadInput
from engine.evidence import Evidence, Judgement
from engine.exact import rounded
from engine.report import Cell, Report
from engine.vocabulary import fold
from notifiers import drafts, mailing, notices, words
from notifiers.message import Button, Message
from storage import audit, codec, deals, facts, timers
from storage.publications import Publication
from storage.tables import Note, Person

LONGEST_COMMENT = 1500


@dataclass(frozen=True)
class Draft:
    sitting: Sitting
    evidence: Evidence
    assessment: Assessment
    comment: str

    @property
    def fingerprint(self) -> str:
        """It differs whenever anything that would be published does."""
        return sha256((codec.dump(self.assessment) + self.comment).encode()).hexdigest()[:12]


def draft(desk: Desk, report: str) -> Draft:
    access.editor(desk)
    sitting = desk.sitting(report)
    evidence = sitting.evidence(desk.tx)
    return Draft(sitting, evidence, assess(sitting.report, evidence), sitting.comment(desk.tx))


def shown_to(desk: Desk, editor: Person, found: Draft) -> Message:
    """The draft as a message. It is noted as seen, so that a typed `publish` can stand for the button."""
    sitting, report = found.sitting, found.sitting.report
    facts.put(desk.tx, _seen(editor, report.id), found.fingerprint)
    refs = {deal.ref for deal in found.evidence.deals}
    waiting = sum(record.ref in refs for record in review.queue(desk))
    is_closed = desk.tx.now > sitting.cutoff
    if not is_closed:
        state = f"It closes {desk.when(sitting.cutoff)}."
    elif until := deadline(desk, sitting):
        state = f"It awaits sign-off, and goes out by itself {desk.when(until)}."
    else:
        state = "It awaits sign-off."
    buttons = [Button("Publish", f"publish {report.id} {found.fingerprint}", "primary")] if is_closed else []
    if waiting:
        buttons.append(Button("Queue", "queue"))
    return Message.of(
        *drafts.sheet(report, found.evidence, found.assessment),
        f"Comment: {found.comment}" if found.comment else None,
        f"{words.some(waiting, 'deal')} in the queue." if waiting else None,
        f"{state}\nTo replace a value: set {report.id} ROUTE PRODUCT VALUE REASON",
        buttons=[buttons],
    )


def judge(desk: Desk, report: str, judgement: Judgement) -> None:
    """A value and a range are set one at a time, and both stand. With neither, the cell goes back to the rules."""
    found = draft(desk, report)
    method, editor = found.sitting.report, access.editor(desk)
    _require_current(desk, found.sitting)
    check_judgement(desk, method, found.evidence, found.assessment, judgement)
    note = Note(
        report=method.id, day=found.sitting.day, **judgement.cell._asdict(), text="", person_id=editor.id
    )
    if judgement.value is not None or judgement.ends:
        whole = judgement.over(found.evidence.judgements)
        note.text = confirming.required(judgement.reason)
        note.value = "" if whole.value is None else f"{whole.value:f}"
        note.low, note.high = (f"{end:f}" for end in whole.ends) if whole.ends else ("", "")
    audit.seal(desk.tx, note)
    live.touch(desk)


def check_judgement(
    desk: Desk, report: Report, evidence: Evidence, assessment: Assessment, judgement: Judgement
) -> None:
    row = report.rows[judgement.cell]
    cells = _resting_on(report, row.cell)
    refs = {entry.ref for entry in assessment.entries if entry.cell in cells}
    sources = {fold(indication.company) for indication in evidence.indications if indication.cell in cells}
    sources.update(*(access.parties(deal) for deal in evidence.deals if deal.ref in refs))
    if sources & access.own_group(desk, access.editor(desk)):
        raise access.Refused(f"Your own company is a source for {row.name}, so another editor must decide.")
    for figure in (figure for figure in (judgement.value, *(judgement.ends or ())) if figure is not None):
        if row.takes_deals and (figure < 0 or (figure == 0 and row.unit != Unit.DAYS)):
            raise BadInput(f"A rate is above zero, and {figure} is not.")
        if rounded(Fraction(figure), row.step) != figure:
            raise BadInput(f"This rate is published in steps of {row.step}, and {figure} is not one.")


def comment(desk: Desk, report: str, text: str) -> None:
    editor, sitting = access.editor(desk), desk.sitting(report)
    _require_current(desk, sitting)
    if len(text) > LONGEST_COMMENT:
        raise BadInput(f"A comment has at most {LONGEST_COMMENT:,} characters. Please shorten it.")
    check_anonymous(desk, text, sitting.spent_until)
    audit.seal(desk.tx, Note(report=sitting.report.id, day=sitting.day, text=text, person_id=editor.id))


def check_anonymous(desk: Desk, text: str, since: datetime) -> None:
    """Words for subscribers must not give a source away. Ports and products may be named, whatever else they are."""
    recent = [record.deal for record in deals.between(desk.tx, since - review.LONGEST_OPEN, desk.tx.now)]
    companies = [
        *desk.context.companies,
        *(name for deal in recent for name in (deal.reporter, *deal.principals)),
    ]
    names = [*companies, *(deal.terms.vessel or "" for deal in recent), *(deal.ref for deal in recent)]
    said = re.findall(r"\w+", text)
    runs = {
        fold("".join(said[start : start + n])): said[start] for start in range(len(said)) for n in range(1, 7)
    }
    # "Bootes" gives away Bootes Shipping BV, where it is written as a name.
    firsts = [
        first for name in companies if (first := name.split()[0]) and runs.get(fold(first), "")[:1].isupper()
    ]
    vocabulary = desk.agency.catalogue.vocabulary
    for name in [*names, *firsts]:
        if fold(name) not in runs or len(name) < (5 if name in firsts else 2):
            continue
        if not (fold(name).isdigit() or vocabulary.places.find(name) or vocabulary.products.find(name)):
            raise BadInput(
                f'Subscribers read this, and "{name}" names a company, vessel or deal. Leave it out.'
            )


def sign_off(desk: Desk, report: str, fingerprint: str | None) -> Publication | None:
    """None when the draft is not the one that the editor saw."""
    editor, found = access.editor(desk), draft(desk, report)
    sitting = found.sitting
    if desk.tx.now <= sitting.cutoff:
        done = f"{words.day(sitting.previous.row.day)} is published. " if sitting.previous else ""
        raise BadInput(f"{done}The next draft closes {desk.when(sitting.cutoff)}, and cannot go out before.")
    if (fingerprint or facts.get(desk.tx, _seen(editor, sitting.report.id))) != found.fingerprint:
        return None
    return publishing.publish(desk, sitting, signed_by=editor)


def deadline(desk: Desk, sitting: Sitting) -> datetime | None:
    """When it goes out without a signature."""
    if desk.agency.signoff == "required":
        return None
    if desk.agency.signoff == "window":
        return sitting.cutoff + desk.agency.signoff_window
    return sitting.cutoff


def is_requested(desk: Desk, sitting: Sitting) -> bool:
    return facts.get(desk.tx, f"signoff:{sitting.report.id}") == sitting.day.isoformat()


def request(desk: Desk, sitting: Sitting) -> None:
    facts.put(desk.tx, f"signoff:{sitting.report.id}", sitting.day.isoformat())
    timers.start(desk.tx, "held", f"{sitting.report.id} {sitting.day}", sitting.cutoff + publishing.LATE)
    found = draft(desk, sitting.report.id)
    for editor in desk.editors():
        desk.tell(editor, shown_to(desk, editor, found))


def tell_of_delay(desk: Desk, subject: str) -> None:
    report, day = subject.split()
    for sitting in desk.sittings:
        if (sitting.report.id, sitting.day) == (report, date.fromisoformat(day)):
            notice = notices.held(sitting.report, sitting.day, deadline(desk, sitting))
            mailing.send(desk.tx, subscriptions.chats(desk, report), notice, bulk=True)


def _resting_on(report: Report, cell: Cell) -> set[Cell]:
    """The cell, and all that it is worked out from."""
    return {cell}.union(*(_resting_on(report, source) for source in report.rows[cell].sources))


def _require_current(desk: Desk, sitting: Sitting) -> None:
    """Words that were meant for one day must not land on the next."""
    if sitting.previous is None:
        return
    original = subscriptions.published(desk, sitting.report.id, sitting.previous.row.day, revision=1).row
    if desk.at < original.published_at - timedelta(seconds=1):  # platforms round their times down
        raise BadInput(
            f"{words.day(original.day)} was published before this reached me, so it changed nothing. "
            f"Send it again if it is for {words.day(sitting.day)}."
        )


def _seen(editor: Person, report: str) -> str:
    return f"seen:{editor.id}:{report}"
