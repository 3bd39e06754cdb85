"""An admin keeps the panel."""

import re

from rapidfuzz.distance import DamerauLevenshtein

from bot.desk.governance import methods
from bot.desk.operations import admin_notices
from bot.desk.panel import membership
from bot.desk.subscribers import give_to_get, subscriptions
from bot.dialogs import rate_names
from bot.dialogs.turn import Turn, command, split
from engine.errors import BadInput
from notifiers import words
from notifiers.message import Button, Message, heading
from storage import panel
from storage.tables import Person, Role

USAGE = """Type one of these:
invite member Bootes
invite member Bootes, group Orion
invite editor
invite editor Anna, company Bootes
invite subscriber
invite subscriber {report} until 31/12
invite auditor
invite admin"""


@command("invite ROLE COMPANY", "admin", "make a link or code that lets one person in")
def invite(turn: Turn, text: str) -> None:
    desk = turn.desk
    word, rest = split(text)
    if word.lower() not in tuple(Role):
        if not panel.company(desk.tx, text):
            raise BadInput(USAGE.format(report=desk.agency.running[0]))
        word, rest = Role.MEMBER, text
    role = Role(word.lower())
    rest, until = rate_names.ending(desk, rest)
    name, *group = re.split(r"\s*,\s*group\s+", rest, maxsplit=1, flags=re.IGNORECASE)
    if role is Role.MEMBER:
        whom = _of_company(turn, role, name)
        code = membership.invite(desk, role, company=name, group=next(iter(group), None), until=until)
    elif role is Role.SUBSCRIBER:
        name, reports = _name_and_reports(turn, name)
        code = membership.invite(desk, role, name=name or None, reports=reports, until=until)
        whom = f"subscriber to {words.listed(reports or list(desk.agency.running))}"
    else:
        name, *named = re.split(r"(?:^|\s*,\s*)company\s+", name, maxsplit=1, flags=re.IGNORECASE)
        given = next(iter(named), None)
        whom = _of_company(turn, role, membership.staff_company(desk, name or None, given)[1])
        code = membership.invite(desk, role, name=name or None, company=given, until=until)
    turn.say(
        f"This lets in one {whom}, once, until {desk.when(desk.tx.now + membership.INVITATION_LASTS)}.",
        *(line(code) for line in desk.agency.invitations.values()),
    )


def _of_company(turn: Turn, role: Role, company: str | None) -> str:
    is_new = company and panel.company(turn.desk.tx, company) is None
    return f"{role} of {company or 'no company'}{', a company that is new to the panel' if is_new else ''}"


def _name_and_reports(turn: Turn, text: str) -> tuple[str, list[str]]:
    """A mistyped report must not pass for a name, as naming none grants them all."""
    name, reports, ids = [], [], turn.desk.agency.catalogue.reports
    for word in text.replace(",", " ").split():
        if any(DamerauLevenshtein.distance(word.lower(), id_) <= 1 for id_ in ids):
            reports.append(turn.desk.sitting(word).report.id)
        else:
            name.append(word)
    return " ".join(name), list(dict.fromkeys(reports))


@command("panel", "admin", "list the companies and their people")
def show_panel(turn: Turn, _: str) -> None:
    turn.say(heading("The panel"), "\n".join(membership.roster(turn.desk)))


@command("rename NAME to NEW NAME", "admin", "rename a company, and keep its people and deals")
def rename(turn: Turn, text: str) -> None:
    turn.say(membership.rename(turn.desk, *_from_and_to(text, "rename Bootes to Bootes Shipping")))


@command("move NAME to COMPANY", "admin", "move a person to a company, or a company to a group or to none")
def move(turn: Turn, text: str) -> None:
    name, to = _from_and_to(text, "move #12 to Cygnus. For a company: move Bootes to group Orion")
    turn.say(membership.move(turn.desk, name, re.sub(r"(?i)^group\s+", "", to)))


@command("remove NAME", "admin", "take a person or a company off the panel")
def remove(turn: Turn, text: str) -> None:
    name, _, answer = text.rpartition(":") if ":" in text else (text, "", "")
    target = membership.find(turn.desk, name.strip())
    if answer.strip().lower() == "yes":
        return turn.say(membership.remove(turn.desk, name.strip()))
    is_person = isinstance(target, Person)
    yes = f"remove {f'#{target.id}' if isinstance(target, Person) else target.key}: yes"
    return turn.say(
        f"Remove {target.name}{'' if is_person else ', with all its people'}? Their access ends at once, and their "
        f"deals stay on record. To go ahead, type: {yes}",
        buttons=[[Button("Yes, remove", yes, "danger")]] if len(yes.encode()) <= 64 else [],
    )


def _from_and_to(text: str, example: str) -> tuple[str, str]:
    parts = text.split(":", 1) if ":" in text else re.split(r"\s+to\s+", text, flags=re.IGNORECASE)
    if len(parts) != 2 or not all(map(str.strip, parts)):
        raise BadInput(f"Type it like: {example}")
    return parts[0].strip(), parts[1].strip()


@command("grant NAME REPORT", "admin", "let a person read a report. To set an end, add: until DAY")
def grant(turn: Turn, text: str) -> None:
    rest, until = rate_names.ending(turn.desk, text)
    person, report = _person_and_report(turn, rest)
    subscriptions.grant(turn.desk, person, report, until)
    end = f" until {words.day(until)}" if until else ""
    news = f"You can now read {report}{end}. To get it here, type: subscribe {report}"
    turn.desk.tell(person, Message.of(news))
    turn.say(f"{person.name} has {report}{end}.")


@command("revoke NAME REPORT", "admin", "stop a person from reading a report")
def revoke(turn: Turn, text: str) -> None:
    person, report = _person_and_report(turn, text)
    subscriptions.revoke(turn.desk, person, report)
    if give_to_get.earned(turn.desk, person, [report]):
        return turn.say(
            f"{person.name}'s subscription is ended. They still read {report} while their company reports to it."
        )
    return turn.say(f"{person.name} no longer has {report}, nor do the chats that they subscribed.")


def _person_and_report(turn: Turn, text: str) -> tuple[Person, str]:
    name, _, report = text.rpartition(" ")
    if not name:
        like = f"grant #12 {turn.desk.agency.running[0]}"
        raise BadInput(f"Name a person, then a report, like: {like}. Type panel to see the people.")
    return membership.find_person(turn.desk, name), turn.desk.agency.catalogue.report(report).id


@command("adopt REPORT REASON", "admin", "start a pending change of method now. REPORT can be: all")
def adopt(turn: Turn, text: str) -> None:
    report, reason = split(text)
    if not report:
        first = turn.desk.agency.running[0]
        raise BadInput(f"Type it like: adopt {first} the old rules let one typo move every route")
    sittings = methods.adopt(turn.desk, report.rstrip(":,"), reason)
    lines = (f"{each.report.title} follows its new method from {words.day(each.day)}." for each in sittings)
    turn.say("\n".join(lines), "Subscribers will read your reason in that publication.")


@command("resend", "admin", "send undelivered posts again")
def resend(turn: Turn, _: str) -> None:
    turn.say(f"{words.some(admin_notices.resend(turn.desk), 'post')} will be sent again.")


@command("warn COMPANY: WORDS", "admin", "send a company a formal warning")
def warn(turn: Turn, text: str) -> None:
    name, _, warning = text.partition(":")
    turn.say(f"{membership.warn(turn.desk, name.strip(), warning).name} is warned, and it is on record.")


@command("suspend NAME: REASON", "admin", "shut out a company or a person")
@command("reinstate NAME", "admin", "let a suspended company or person in again")
def suspend_or_reinstate(turn: Turn, text: str) -> None:
    suspended = turn.verb == "suspend"
    name, _, reason = text.partition(":")
    target = membership.suspend(turn.desk, name.strip(), suspended=suspended, reason=reason.strip())
    whom = target.name if isinstance(target, Person) else f"{target.name}, with all its people,"
    turn.say(f"{whom} is {'suspended' if suspended else 'reinstated'}.")
