"""Takes "yes", "no", "cancel that" and "undo". A yes taps a button that the person has seen, or else asks."""

from bot.desk import access
from bot.desk.deals import confirming, deal_drafts, reporting
from bot.desk.deals.deal_drafts import StoredDraft
from bot.dialogs import choices, second_look, which_deal
from bot.dialogs.member import prompts, second_thoughts
from bot.dialogs.subject import Subject
from bot.dialogs.turn import SOON, Turn, split
from bot.reading.remarks import Remark
from bot.views import deal_card, draft_card
from notifiers.message import Button
from storage.deals import Record

Option = tuple[Button, str]  # with the deal that it is for, in words


def respond(turn: Turn, remark: Remark, subject: Subject) -> None:
    if subject.buttons("choose") and (subject.is_reply or subject.age <= SOON):
        return _answer_choices(turn, remark, subject)
    if subject.buttons("keep"):
        return _answer_slip(turn, remark, subject)
    if subject.is_pointed_at and subject.draft_id:
        drafts, records = [deal_drafts.find(turn.desk, str(subject.draft_id))], []
    else:
        drafts = [] if subject.is_pointed_at else _open_drafts(turn, subject)
        records = _awaiting(turn, subject)
    if remark is Remark.YES:
        return _yes(turn, subject, drafts, records)
    return _no(turn, remark, subject, drafts, records)


def _yes(turn: Turn, subject: Subject, drafts: list[StoredDraft], records: list[Record]) -> None:
    desk = turn.desk
    options = _for_drafts(turn, drafts, "submit")
    options += [(which_deal.option("confirm", r), deal_card.in_full(desk, r)) for r in records]
    options += _to_editors(subject, Remark.YES)
    if not options:
        return _nothing_open(turn, subject)
    shown = [b for b in subject.buttons("submit", "confirm", "batch") if b.style == "primary"]
    # A yes that was typed for the first terms can cross their amendment.
    may_be_amended = not subject.is_reply and any(record.version > 1 for record in records)
    if len(options) == 1 and subject.is_seen and not may_be_amended:
        is_its_card = any(stored.id == subject.draft_id for stored in drafts)
        if is_its_card and _asks_twice(subject):
            return _which_on_card(turn, subject, drafts[0])
        if shown and (is_its_card or options[0][0].command == shown[0].command):
            return _tap(turn, shown[0])
    if len(options) == 1 and len(drafts) == 1:
        is_asking = drafts[0].state.topic is not None
        turn.say(
            "I need your answer to this first."
            if is_asking
            else "Nothing is submitted yet. Check this first."
        )
        return prompts.present(turn, deal_drafts.act_for(desk, drafts[0]))
    if len(options) == 1 and records:
        return which_deal.offer(turn, "confirm", records)
    return _ask(turn, options)


def _no(
    turn: Turn, remark: Remark, subject: Subject, drafts: list[StoredDraft], records: list[Record]
) -> None:
    desk = turn.desk
    if remark is not Remark.NO and (drafts or not subject.record):
        records = []  # "cancel that" is about one's own words
    own = (
        [subject.record] if subject.record else [] if drafts or records else second_thoughts.last_deals(turn)
    )
    changeable = (
        {record.ref for record in reporting.changeable(desk)}
        if own and access.is_member(turn.desk)
        else set()
    )
    to_withdraw = [record for record in own if record.ref in changeable]
    options = _for_drafts(turn, drafts, "cancel")
    for verb, found in (("dispute", records), ("withdraw", to_withdraw)):
        options += [(which_deal.option(verb, r), deal_card.in_full(desk, r)) for r in found]
    options += _to_editors(subject, remark)
    if not options:
        return _nothing_to_cancel(turn, own)
    if len(options) == 1 and to_withdraw:
        return which_deal.offer(turn, "withdraw", to_withdraw)
    if len(options) == 1 and len(drafts) == 1 and (remark is not Remark.NO or subject.draft_id):
        state = drafts[0].state
        if remark is Remark.UNDO and state.trail:
            options.insert(0, (Button("Undo the last step", f"back {drafts[0].token}"), ""))
        elif remark is Remark.NO and (state.topic or _asks_twice(subject)):
            # It may only turn down a suggestion: "Did you mean 3.55?"
            options.insert(0, (Button("Go on with it", f"review {drafts[0].id}"), ""))
        else:
            return _tap(turn, options[0][0])
    if len(options) == 1 and records and remark is Remark.NO and subject.buttons("dispute"):
        return _tap(turn, subject.buttons("dispute")[0])
    return _ask(turn, options)


def _answer_choices(turn: Turn, remark: Remark, subject: Subject) -> None:
    *options, neither = subject.buttons("choose")
    if remark is not Remark.YES:
        return _tap(turn, neither)
    if len(options) == 1 and subject.is_seen:
        return _tap(turn, options[0])
    return choices.ask_again(turn, subject.message)


def _answer_slip(turn: Turn, remark: Remark, subject: Subject) -> None:
    if remark in (Remark.CANCEL, Remark.UNDO):
        return _tap(turn, subject.buttons("keep")[-1])
    return choices.ask(turn, "Which figure is right? Tap one.", options=subject.buttons("keep")[:-1])


def _asks_twice(subject: Subject) -> bool:
    """Whether the card has a second question, such as "did you mean 3.55?". A yes could answer either."""
    return bool(subject.buttons("submit")) and len(subject.buttons("submit", "pick")) > 1


def _which_on_card(turn: Turn, subject: Subject, stored: StoredDraft) -> None:
    terms = draft_card.so_far(turn.desk, stored)
    warnings = [part.text for part in subject.message.parts if part.text.startswith("⚠")]
    options = subject.buttons("submit", "pick")
    choices.ask(turn, "A yes could mean two things here. Tap one.", terms, *warnings, options=options)


def _open_drafts(turn: Turn, subject: Subject) -> list[StoredDraft]:
    """Those of this conversation. A card that was left long ago does not make every yes a question."""
    desk = turn.desk
    found = [
        stored
        for stored in deal_drafts.still_open(desk, access.known(desk).id)
        if stored.id == subject.draft_id or desk.at - (stored.state.shown_at or desk.at) <= SOON
    ]
    latest = deal_drafts.latest(desk)
    if latest and turn.is_in_conversation and latest.id not in (stored.id for stored in found):
        found.append(latest)
    # After Submit all, the cards of a list that are left come one by one.
    current = [stored for stored in found if stored.id == subject.draft_id and stored.state.batch]
    return current or found


def _awaiting(turn: Turn, subject: Subject) -> list[Record]:
    records = confirming.pending(turn.desk) if access.is_member(turn.desk) else []
    if subject.is_pointed_at and subject.record:
        return [record for record in records if record.ref == subject.record.ref]
    return records


def _for_drafts(turn: Turn, drafts: list[StoredDraft], verb: str) -> list[Option]:
    options: dict[int, Option] = {}
    for n, stored in enumerate(drafts, 1):
        state, name = stored.state, f"card {n}" if len(drafts) > 1 else "my card"
        text = f"{name.capitalize()}, not submitted\n{draft_card.so_far(turn.desk, stored)}"
        if state.batch and (count := sum(each.state.batch == state.batch for each in drafts)) > 1:
            button = Button(f"{verb.capitalize()} all", f"batch {verb} {state.batch}")
            options[state.batch] = button, f"Your list of {count} deals, not submitted"
        elif verb == "submit" and state.needs_a_look:
            options[stored.id] = Button(f"Open {name}", f"review {stored.id}"), text
        else:
            options[stored.id] = (
                Button(f"{verb.capitalize()} {name}", f"{verb} {_named(stored, verb)}"),
                text,
            )
    return list(options.values())


def _named(stored: StoredDraft, verb: str) -> str:
    return stored.token if verb == "submit" else str(stored.id)


def _to_editors(subject: Subject, remark: Remark) -> list[Option]:
    """An editor has asked a question, and this may be the answer."""
    asked = subject.buttons("reply") if remark in (Remark.YES, Remark.NO) else []
    return [
        (Button(f'Tell the editor "{remark}"', f"{b.command} {remark}"), subject.message.text) for b in asked
    ]


def _ask(turn: Turn, options: list[Option]) -> None:
    buttons, texts = zip(*options[: which_deal.MOST_OFFERED], strict=True)
    question = "Which do you mean?" if len(options) > 1 else "Do you mean this?"
    more = "There are more. Type pending or mydeals to see them." if len(options) > len(buttons) else None
    choices.ask(turn, question, *texts, more, options=buttons)


def _nothing_open(turn: Turn, subject: Subject) -> None:
    if record := subject.record:
        return turn.say(f"{record.ref} needs no yes from you. {deal_card.standing(turn.desk, record)}")
    how = " To choose something above, tap its button." if subject.message.buttons else ""
    return turn.say(f"Nothing waits for your yes, so nothing was changed.{how}")


def _nothing_to_cancel(turn: Turn, own: list[Record]) -> None:
    if not access.is_member(turn.desk):
        return turn.say("Nothing is being written, so nothing was changed.")
    if len(own) != 1:
        return turn.say(
            "Nothing is being written, so nothing was changed. To take a deal back, type: withdraw"
        )
    return turn.say(
        f"Nothing was changed, because you cannot take {own[0].ref} back. {deal_card.standing(turn.desk, own[0])}",
        "If something is wrong with it, tell the editors.",
        buttons=[[deal_card.button("Write to the editors", "reply", own[0])]],
    )


def _tap(turn: Turn, button: Button) -> None:
    second_look.run(turn, *split(button.command))
