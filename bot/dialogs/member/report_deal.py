"""A member reports a deal, bid or offer by one line, by questions or by a form, and always checks its card."""

import re
from dataclasses import replace

from bot.desk import access
from bot.desk.deals import deal_drafts, reporting
from bot.desk.deals.deal_drafts import DraftState
from bot.dialogs import choices, which_deal
from bot.dialogs.member import batches, prompts
from bot.dialogs.member.prompts import present
from bot.dialogs.turn import Turn, about_deal, command, split
from bot.incoming import Answer
from bot.reading import line, remarks
from bot.reading.draft import Context, Draft, Topic
from bot.views import deal_card, draft_card
from engine.deal import Kind
from engine.errors import BadInput
from engine.vocabulary import fold
from notifiers.message import Button, Message
from notifiers.words import first_few, listed
from storage import conversations
from storage.deals import Record

_FIGURE = re.compile(r"(?:[€$]|ws? ?)?(?:\d+[.,/]\d|\d{3}|\d+ ?k?t\b)", re.IGNORECASE)  # not a ship's "2"
_TERMS: tuple[Topic, ...] = ("product", "route", "quantity", "price", "load_date", "counterparty")
ASIDES = 3  # words beside a deal, like "thanks". With more, it is a sentence about one.


@command("deal", "member", "report a deal, step by step or on one line")
@command("bid", "member", "report a firm bid")
@command("offer", "member", "report a firm offer")
def report(turn: Turn, text: str) -> None:
    begin(turn, Kind(turn.verb), text)


@command("amend REF", "member", "change a deal before the cutoff. It must be confirmed again")
def amend(turn: Turn, text: str) -> None:
    access.member(turn.desk)
    ref, version, changes = about_deal("amend", text)
    record = reporting.own(turn.desk, ref, version)
    # A second change adds to the first, which is still on its card.
    latest = deal_drafts.latest(turn.desk) if changes else None
    stored = latest if latest and latest.state.amends == (record.ref, record.version) else None
    before = stored.state.draft if stored else line.draft_of(record.deal.terms)
    draft = line.amended(before, changes, turn.desk.context)
    if draft.failed:
        record = reporting.withdraw(turn.desk, ref, version)
        return turn.say(f"Withdrawn as failed: {deal_card.summary(turn.desk, record)}.")
    if stored:
        return present(turn, stored, stored.state.then(draft))
    rows = tuple((n, option.row) for n, option in enumerate(record.deal.terms.options) if option.row)
    stored = deal_drafts.begin(turn.desk, DraftState(draft, amends=(record.ref, record.version), rows=rows))
    return present(turn, stored) if changes else edit(turn, stored.token)


def is_deal(turn: Turn, text: str) -> bool:
    return line.repeats_last(text) is not None or line.looks_like_deal(text, turn.desk.context)


def is_whole_deal(turn: Turn, text: str) -> bool:
    """Whether a member has typed a deal that leaves nothing to ask."""
    return any(
        len(draft.unread) <= ASIDES and not line.questions(draft, turn.desk.context)
        for draft in _deals_in(turn, text)
    )


def may_be_a_deal(turn: Turn, text: str) -> bool:
    """Whether the text names a port or a company. Figures alone do not count, as a reason often has them."""
    return any(
        draft.counterparty or any(option.load or option.discharge for option in draft.options)
        for draft in _deals_in(turn, text)
    )


@command("answer DRAFT TEXT", "member")
def answer(turn: Turn, text: str) -> None:
    """Takes what a member types at a question or at a card."""
    token, text = split(text)
    stored, context = deal_drafts.find(turn.desk, token), turn.desk.context
    state = stored.state
    if is_deal(turn, text):
        # A whole line is a new deal, unless this one has hardly begun or is an amendment.
        is_single = line.repeats_last(text) is None and len(line.read_lines(text, context)) == 1
        if not is_single or (state.draft.options and not state.amends):
            turn.desk.on_behalf_of = None
            return begin(turn, Kind.DEAL, text)
        draft = line.amended(state.draft, text, context)
        if state.amends and _is_another_deal(state.draft, draft, context):
            return _ask_if_new(turn, state.amends[0], text)
    elif state.topic:
        draft = _answered(state.draft, state.topic, text, context)
    else:
        draft = line.amended(state.draft, remarks.change_in(text), context)
        if replace(draft, unread=()) == replace(state.draft, unread=()):
            raise BadInput("That changes nothing on your card. Type a value, like 3.60, or submit or cancel.")
    return present(turn, stored, state.then(draft))


@command("pick DRAFT N", "member")
def pick(turn: Turn, text: str) -> None:
    token, number = split(text)
    stored = deal_drafts.find(turn.desk, token)
    state = stored.state
    if not (choice := {str(n): choice for n, choice in enumerate(state.choices)}.get(number)):
        raise BadInput("That choice is not on the card. Type your answer instead.")
    present(turn, stored, state.then(line.answer(state.draft, *choice, turn.desk.context)))


@command("row DRAFT N", "member")
def row(turn: Turn, text: str) -> None:
    token, _, number = text.rpartition(" ")
    stored = deal_drafts.find(turn.desk, token)
    has_questions = line.questions(stored.state.draft, turn.desk.context)
    fitting = None if has_questions else prompts.open_row(turn.desk, stored)
    if fitting is None or not (cell := {str(n + 1): cell for n, cell in enumerate(fitting[2])}.get(number)):
        raise BadInput("That choice is not on the card.")
    present(turn, stored, replace(stored.state, rows=(*stored.state.rows, (fitting[0], cell.route))))


@command("form DRAFT", "member")
def form(turn: Turn, token: str) -> None:
    access.known(turn.desk)
    context, errors = turn.desk.context, {}
    stored = None if token in tuple(Kind) else deal_drafts.find(turn.desk, token)
    draft = stored.state.draft if stored else Draft(Kind(token))
    for topic in draft_card.LABELS:
        try:
            if value := turn.incoming.values.get(topic, "").strip():
                draft = line.answer(draft, topic, value, context)
            elif topic == "vessel":
                draft = replace(draft, vessel=None)
            elif topic == "counterparty":
                draft = replace(draft, counterparty=None, second_counterparty=None, withheld=False)
        except BadInput as error:
            errors[str(topic)] = str(error)
    if errors:
        turn.answer = Answer(errors=errors)
    elif stored:
        present(turn, stored, stored.state.then(draft))
    else:
        present(turn, deal_drafts.begin(turn.desk, DraftState(draft)))


@command("edit", "member")
def edit(turn: Turn, text: str) -> None:
    token, name = split(text) if text[:1].isdigit() else ("", text)
    stored = deal_drafts.find(turn.desk, token)
    topics = [topic for topic, label in draft_card.LABELS.items() if name.lower() in (topic, label.lower())]
    if topics:
        present(turn, stored, stored.state.then(stored.state.draft, topics[0]))
    elif turn.incoming.can_open_form:
        turn.answer = Answer(form=draft_card.form(stored.state.draft, stored.token, turn.desk.context))
    else:
        conversations.note_draft_shown(turn.desk.tx, stored.person_id, stored.id)
        turn.show(stored.card, draft_card.edit_menu(turn.desk, stored))
        prompts.await_answer(turn, stored)


@command("review", "member")
def review(turn: Turn, token: str) -> None:
    present(turn, deal_drafts.find(turn.desk, token))


@command("back", "member")
def back(turn: Turn, token: str) -> None:
    stored = deal_drafts.find(turn.desk, token)
    state = stored.state
    if state.trail:
        draft, topic = state.trail[-1]
        state = replace(state, draft=draft, topic=topic, trail=state.trail[:-1])
    present(turn, stored, state)


@command("submit", "member")
def submit(turn: Turn, text: str) -> None:
    token, choice = split(text) if text[:1].isdigit() else ("", text)
    if text.lower() == "all":
        return batches.batch(turn, "submit")
    desk, stored = turn.desk, deal_drafts.find(turn.desk, token)
    state = stored.state
    if line.questions(state.draft, desk.context) or prompts.open_row(desk, stored):
        return present(turn, stored)
    if state.draft.failed:
        raise BadInput("This deal is marked as failed. Type cancel, and withdraw it if it was reported.")
    if choice.lower() == "new" and state.file_ref:
        return present(turn, stored, replace(state, amends=None, notice=""))
    if deal_drafts.catch_up(desk, stored):
        return present(turn, stored)
    terms = state.terms
    # The cards of a list were drawn before any was submitted, so this one has not asked about a second barge.
    if state.batch and not state.needs_a_look and not state.amends and reporting.twin(desk, terms):
        return present(turn, stored)
    if state.amends and state.draft.traded:
        raise BadInput("The time of a trade cannot be amended. Cancel this, withdraw it, and report it anew.")
    if state.amends:
        record, lead = reporting.amend(desk, *state.amends, terms), "Amended"
    else:
        again, traded_at = choice.lower().startswith("second"), state.when_traded(desk)
        record, is_new = reporting.submit(
            desk, terms, second_barge=again, origin=state.origin, traded_at=traded_at
        )
        lead = "Received" if is_new else "The same deal, counted once"
    deal_drafts.close(desk, stored, record)
    receipt = deal_card.card(desk, record, access.known(desk), lead)
    turn.show(stored.card, receipt, becomes=deal_card.key(record))
    return batches.show_next(turn, stored.state.batch)


@command("cancel", "member", "throw away the deal that you are writing")
def cancel(turn: Turn, token: str) -> None:
    stored = deal_drafts.find(turn.desk, token) if token.isdigit() else deal_drafts.latest(turn.desk)
    if token and not token.isdigit():
        if stored is None or not which_deal.is_missing(turn, "withdraw", token):
            return which_deal.offer_to_withdraw(turn, token)
        option = Button("Cancel my card", f"cancel {stored.id}")
        return choices.ask(turn, "Cancel this card?", draft_card.so_far(turn.desk, stored), options=[option])
    if stored is None:
        return turn.say("Nothing is being written. To take back a submitted deal, type: withdraw")
    deal_drafts.cancel(turn.desk, stored)
    left = f"{stored.state.amends[0]} stays as it was." if stored.state.amends else "Nothing was reported."
    turn.show(stored.card, Message.of(f"Cancelled. {left}"))
    return batches.show_next(turn, stored.state.batch)


def begin(turn: Turn, kind: Kind, text: str) -> None:
    access.member(turn.desk)
    desk, context = turn.desk, turn.desk.context
    if not text and turn.incoming.can_open_form and not desk.on_behalf_of:
        turn.answer = Answer(form=draft_card.form(Draft(kind), kind, context))
        return None
    if (changes := line.repeats_last(text)) is not None:
        return repeat(turn, reporting.last(desk), changes, kind)
    if turn.left_out:
        turn.say(f"I left out the figures under {listed(first_few(turn.left_out, 5))}.")
    found = line.read_lines(text, context, kind) or [Draft(kind)]
    return batches.from_list(turn, found) if len(found) > 1 else _start(turn, found[0])


def repeat(turn: Turn, record: Record, changes: str, kind: Kind = Kind.DEAL) -> None:
    """It is another cargo, so not the same barge: the vessel has to be named again."""
    last = replace(line.draft_of(record.deal.terms), vessel=None)
    draft = line.amended(last if kind is Kind.DEAL else replace(last, kind=kind), changes, turn.desk.context)
    _start(turn, draft)


def _is_another_deal(before: Draft, after: Draft, context: Context) -> bool:
    """A slip is in a term or two. With more, or with another company too, it may be the next deal."""
    changed = [t for t in _TERMS if line.written(before, t, context) != line.written(after, t, context)]
    return len(changed) > (1 if "counterparty" in changed else 2)


def _ask_if_new(turn: Turn, ref: str, text: str) -> None:
    """As an amendment, the next deal would wipe out the last."""
    record = reporting.own(turn.desk, ref)
    options = [Button("A new deal", f"deal {text}"), which_deal.option("amend", record, text)]
    question = f"Is that a new deal, or does it replace {ref}?"
    choices.ask(turn, question, deal_card.in_full(turn.desk, record), f"Your words: {text}", options=options)


def _answered(draft: Draft, topic: Topic, text: str, context: Context) -> Draft:
    """A second thought can come at any question: "sorry 3.60" is no company's name."""
    change, wants_name = remarks.change_in(text), topic in ("counterparty", "vessel")
    is_second_thought = remarks.is_second_thought(text) or line.corrects(draft, text, context)
    # After "ok" or "prima", only a figure or a panel's company shows that the word is no part of a name.
    is_no_name = wants_name and (_FIGURE.match(change) or (change != text and change in context.companies))
    if text in context.companies or not (is_second_thought or is_no_name):
        return line.answer(draft, topic, text, context)
    corrected = line.amended(draft, change, context)
    is_clear = corrected != draft and corrected.unread == draft.unread
    if not is_second_thought:
        is_sure = is_clear and corrected.doubts in ((), draft.doubts)
        return corrected if is_sure else line.answer(draft, topic, text, context)
    if is_clear and (wants_name or line.corrects(draft, change, context)):
        return corrected
    try:
        return line.answer(draft, topic, change, context)
    except BadInput:
        if not is_clear:
            raise
        return corrected


def _start(turn: Turn, draft: Draft) -> None:
    if draft.time_charter:
        raise BadInput(line.questions(draft, turn.desk.context)[0].text)
    if draft.failed:
        return offer_failed(turn, draft)
    stored = deal_drafts.begin(turn.desk, DraftState(draft, typed_in=turn.incoming.message_id))
    turn.send(prompts.next_step(turn.desk, stored), stored.card)
    return prompts.await_answer(turn, stored)


def offer_failed(turn: Turn, said: Draft) -> None:
    """A fixture that failed is withdrawn. Which one is for the member to say."""
    records = [r for r in reporting.changeable(turn.desk) if fits(r, said)][: which_deal.MOST_OFFERED]
    if not records:
        raise BadInput("A failed deal needs no report, and I find no open one to withdraw. Type mydeals.")
    options = [which_deal.option("failed" if reporting.is_on_subjects(r) else "withdraw", r) for r in records]
    listed = (deal_card.in_full(turn.desk, record) for record in records)
    choices.ask(turn, "Which one failed? It will be withdrawn.", *listed, options=options)


def fits(record: Record, said: Draft) -> bool:
    """Whether the deal has the ship and the product, as far as they were named."""
    terms = record.deal.terms
    return fold(said.vessel or "") in ("", fold(terms.vessel or "")) and said.product in (None, terms.product)


def _deals_in(turn: Turn, text: str) -> list[Draft]:
    person, context = turn.desk.person, turn.desk.context
    is_member = person is not None and person.company_key is not None
    return line.read_lines(text, context) if is_member and line.looks_like_deal(text, context) else []
