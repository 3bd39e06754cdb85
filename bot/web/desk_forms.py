"""The forms of the editor's page. Each calls the desk action that the same command in chat calls."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from bot.desk import access
from bot.desk.deals import flagging, review
from bot.desk.deals.typos import Slip
from bot.desk.desk import Desk
from bot.desk.governance import proof
from bot.desk.publications import signoff, undecided
from bot.desk.sittings import Sitting
from bot.dialogs.editor.queue import DECISIONS
from bot.reading.arguments import read_basis, read_figure, read_judgement
from bot.reading.numbers import unambiguous
from bot.views import deal_card
from engine.errors import BadInput
from engine.evidence import Judgement
from engine.report import Cell
from notifiers import words
from notifiers.message import Message
from storage import audit

Form = dict[str, str]
INCOMPLETE = "That form is not complete, so nothing was changed. Reload the page, and try again."


@dataclass(frozen=True)
class Answer:
    paragraphs: Sequence[str]
    status: int = 200
    # After a second look, each button's label and the form that it sends.
    choices: Sequence[tuple[str, Form]] = ()


def answer(desk: Desk, action: str, form: Form) -> Answer:
    """Runs the form's action. It is on record under the person's name, also when it is refused."""
    person = access.known(desk)
    fields = {name: text for name, text in form.items() if name != "token"}
    said = {"page": action, "person": person.name, "company": person.company_key, "form": fields}
    audit.record(desk.tx, "command", said)
    try:
        with desk.tx.savepoint():
            access.editor(desk)
            return ACTIONS[action](desk, form)
    except BadInput as refusal:
        audit.record(desk.tx, "refusal", {"text": str(refusal)})
        if isinstance(refusal, Slip):
            return _second_look(refusal, form)
        return Answer([str(refusal)], 403 if isinstance(refusal, access.Refused) else 400)


def decide(desk: Desk, form: Form) -> Answer:
    if form.get("verb") not in DECISIONS:
        raise BadInput(INCOMPLETE)
    (ref, version), action = _deal(desk, form), DECISIONS[form["verb"]][0]
    record = review.decide(desk, ref, version, action, _filled(form, "reason"))
    return Answer([f"You {action} {deal_card.summary(desk, record)}.", *proof.fate(desk, ref)])


def adjust(desk: Desk, form: Form) -> Answer:
    ref, version = _deal(desk, form)
    record, places = review.adjust(
        desk,
        ref,
        version,
        read_figure(_filled(form, "figure")),
        _filled(form, "reason"),
        option=_number(form, "option") - 1 if "option" in form else None,
        route=form.get("route", ""),
        report=_sitting(desk, form).report.id,
        sure="sure" in form,
    )
    return Answer([f"{record.ref} now has the price {'; '.join(places)}.", *proof.fate(desk, ref)])


def ask(desk: Desk, form: Form) -> Answer:
    asked = review.ask(desk, *_deal(desk, form), _filled(form, "question"))
    return Answer([f"I asked {words.some(asked, 'person', 'people')}. A reply will show with the deal."])


def set_rate(desk: Desk, form: Form) -> Answer:
    report, cell = _sitting(desk, form).report, Cell(form.get("route", ""), form.get("product", ""))
    if cell not in report.rows:
        raise BadInput(INCOMPLETE)
    if "undo" in form:
        judgement, done = Judgement(cell, None, ""), f"{report.name_of(cell)} follows the rules again."
    else:
        typed, reason = _filled(form, "figure"), _filled(form, "reason")
        basis = read_basis(form["basis"]) if "basis" in form else None
        judgement = replace(read_judgement(cell, typed, reason, report.rows[cell].step), basis=basis)
        level = words.between(*judgement.ends) if judgement.ends else f"{judgement.value:,f}"
        done = f"You set {'the range of ' if judgement.ends else ''}{report.name_of(cell)} to {level}."
    signoff.judge(desk, report.id, judgement, sure="sure" in form)
    return Answer([done])


def comment(desk: Desk, form: Form) -> Answer:
    sitting, text = _sitting(desk, form), form.get("text", "")
    standing = sitting.comment(desk.tx)
    if standing and form.get("replaces") != (seen := flagging.digest(standing)):
        lead = "Not saved: while you were typing, the commentary was changed to this."
        return Answer([lead, standing], 409, [("Replace it with mine", form | {"replaces": seen})])
    signoff.comment(desk, sitting.report.id, text, sure="sure" in form)
    return Answer(["The commentary is saved." if text else "The commentary is removed."])


def publish(desk: Desk, form: Form) -> Answer:
    # Without a fingerprint, the draft that was last seen in the chat would stand in for this one.
    if not form.get("fingerprint"):
        raise BadInput(INCOMPLETE)
    sitting = _sitting(desk, form)
    if (
        "sure" not in form
    ):  # in chat a second try is the answer to the warning, but here it may be a double click
        undecided.forget_warning(desk, sitting)
    outcome = signoff.sign_off(desk, sitting.report.id, form["fingerprint"])
    if outcome is None:
        return Answer(["Not published: the draft has changed since you saw it. Please check it again."], 409)
    if not isinstance(outcome, Message):
        return Answer([f"Published {outcome.report.title}, {words.day(outcome.row.day)}."])
    paragraphs = [part.text for part in outcome.parts]
    if not outcome.buttons:
        return Answer(paragraphs, 202)
    # The warning's last paragraph says what to type in the chat.
    return Answer(paragraphs[:-1], 409, [("Publish anyway", form | {"sure": "yes"})])


ACTIONS: dict[str, Callable[[Desk, Form], Answer]] = {
    "decide": decide,
    "adjust": adjust,
    "ask": ask,
    "set": set_rate,
    "comment": comment,
    "publish": publish,
}


def _second_look(slip: Slip, form: Form) -> Answer:
    choices, question = [("Keep it", form | {"sure": "yes"})], "Is it right?"
    # Of a range, it is not plain what the other end should become.
    if slip.meant is not None and _is_one_figure(form.get("figure", "")):
        choices.insert(0, (f"Use {slip.meant:f}", form | {"figure": unambiguous(slip.meant)}))
        question = f"Did you mean {slip.meant:f}?"
    return Answer([f"{slip} {question}", "Nothing is changed yet."], 409, choices)


def _is_one_figure(text: str) -> bool:
    try:
        read_figure(text)
    except BadInput:
        return False
    return True


def _deal(desk: Desk, form: Form) -> tuple[str, int]:
    """The form names the version, so that nobody decides on terms that they have not seen."""
    ref, version = form.get("ref", ""), _number(form, "version")
    if (record := review.decidable(desk, ref, None)).version != version:
        raise BadInput(f"Nothing was changed: the deal was amended to {deal_card.summary(desk, record)}.")
    return ref, version


def _sitting(desk: Desk, form: Form) -> Sitting:
    """A page can stay open past a publication, and what was meant for one day must not land on the next."""
    sitting = desk.sitting(form.get("report", ""))
    if form.get("day") != sitting.day.isoformat():
        raise BadInput(
            f"That day has been published, so nothing was changed. The open day is {words.day(sitting.day)}."
        )
    return sitting


def _filled(form: Form, name: str) -> str:
    if not form.get(name):
        raise BadInput(f"Please type a {name}. Nothing was changed.")
    return form[name]


def _number(form: Form, name: str) -> int:
    if not (text := form.get(name, "")).isdecimal() or len(text) > 4:
        raise BadInput(INCOMPLETE)
    return int(text)
