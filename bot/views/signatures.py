"""What editors are told when a day or a correction needs a second editor."""

from bot.desk.desk import Desk
from bot.desk.governance.deciders import Decision
from bot.desk.sittings import Sitting
from notifiers import words
from notifiers.message import Button, Message
from storage import panel
from storage.tables import Person

BARRED = "A decision of this day concerns your own company or group, so other editors must sign it."


def briefing(desk: Desk, editor: Person, decisions: list[Decision], signed: Person | None) -> list[str]:
    if signed and signed.id == editor.id:
        lead = "You have signed this draft. It goes out when another editor signs it too."
    elif signed:
        lead = f"{signed.name} has signed this draft, and it needs a second editor."
    elif any(each.person_id == editor.id for each in decisions):
        lead = "You set a value or decided a deal, so another editor must sign this day."
    else:
        lead = "This day needs the signature of an editor who did not decide it, such as you."
    others = dict.fromkeys(_line(desk, each) for each in decisions if each.person_id != editor.id)
    return [lead, "Check these before you sign:", *others] if others else [lead]


def awaits_second(others: list[Person]) -> Message:
    lead = "Signed, but not published yet: another editor must check what you decided."
    if not others:
        return Message.of(f"{lead} No other editor can do that. An admin can add one with: invite editor")
    names = words.listed([other.name for other in others])
    return Message.of(f"{lead} I have asked {names}. If the figures change meanwhile, your signature lapses.")


def will_wait(desk: Desk, sitting: Sitting) -> Message:
    return Message.of(
        f"{sitting.report.title} closes {desk.when(sitting.cutoff)}, and will not go out by itself. "
        "It has a decision that a second editor must check, so please be ready to sign it.",
        buttons=[[Button("Draft", f"draft {sitting.report.id}", "primary")]],
    )


def nobody_can_sign(sitting: Sitting) -> Message:
    return Message.of(
        f"{sitting.report.title}, {words.day(sitting.day)}, cannot go out. It needs a second editor, and each "
        "of yours has taken its decisions or belongs to a company that they concern. To add one, type: invite editor"
    )


def _line(desk: Desk, decision: Decision) -> str:
    person = panel.person(desk.tx, decision.person_id)
    reason = f": {decision.reason}" if decision.reason else "."
    return f"{person.name if person else 'The operator'} {decision.what}{reason}"
