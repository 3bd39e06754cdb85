"""Correcting a publication: what, on which ground, why, and then the effect before anything goes out."""

from dataclasses import replace

from bot.desk import access
from bot.desk.desk import Desk
from bot.desk.publications import correcting
from bot.desk.subscribers import subscriptions
from bot.dialogs import rate_names
from bot.dialogs.turn import Turn, command, split
from bot.reading.arguments import read_basis, read_figure, read_judgement
from bot.reading.reference_values import known_inputs
from bot.views import corrections
from bot.views.buttons import bases, rows
from engine.assessment import Input
from engine.errors import BadInput
from engine.revision import Correction, Ground, Repricing
from notifiers import notices, words
from notifiers.message import Button, Message

CHANGES = ("price", "exclude", "include", "input", "set", "recalculate")
HOW = """Type: correct REPORT DAY CHANGE
A change is one of these. To make several, put a semicolon between them.
price REF PRICE (for a deal with several routes, add: option 2)
exclude REF
include REF
input EURCHF 0.9328
set ROUTE PRODUCT VALUE
recalculate
I will ask for the ground and the reason, and show the effect before anything goes out."""
LATER = (
    "What was learnt after the cutoff never corrects a rate. Only a clerical error, a calculation error, "
    "a misapplied method or fraud does."
)


@command("correct", "editor", "correct a published day")
def correct(turn: Turn, text: str) -> None:
    desk = turn.desk
    head, _, reason = text.partition(":")
    ground = next((Ground(word) for word in head.lower().split() if word in tuple(Ground)), None)
    said = [word for word in head.split() if word.lower() not in tuple(Ground)]
    verbs = [n for n, word in enumerate(said) if word.lower() in CHANGES]
    if not verbs:
        raise BadInput(HOW)
    which = rate_names.named(desk, " ".join(said[: verbs[0]]), desk.agency.running)
    if which.rest or len(which.reports) > 1:
        raise BadInput(f"{LATER}\n\n{HOW}" if "later" in which.rest.lower() else HOW)
    day = subscriptions.published(desk, which.reports[0], which.day).row.day
    correction = Correction(which.reports[0], day, ground, reason.strip())
    for change in " ".join(said[verbs[0] :]).split(";"):
        correction = _with_change(desk, correction, change.strip())
    _next_step(turn, correction)


@command("revise N", "editor")
def revise(turn: Turn, text: str) -> None:
    """The later steps: a ground, a reason, a basis, or the word to publish."""
    number, rest = split(text)
    step, given = split(rest)
    if not number.isdecimal() or len(number) > 15:
        raise BadInput(HOW)
    correction = correcting.proposed(turn.desk, int(number))
    if step == "ground" and given.lower() not in tuple(Ground):
        raise BadInput(f"{LATER} Type clerical, calculation, method or fraud, or cancel.")
    if step == "ground":
        _next_step(turn, replace(correction, ground=Ground(given.lower())))
    elif step == "reason":
        _next_step(turn, replace(correction, reason=given))
    elif step == "basis":
        judgements = tuple(replace(each, basis=read_basis(given)) for each in correction.judgements)
        _next_step(turn, replace(correction, judgements=judgements))
    elif step != "publish":
        _next_step(turn, correction)
    elif isinstance(stored := correcting.publish(turn.desk, int(number)), Message):
        turn.send(stored)
    elif stored:
        turn.say(f"Published: {words.listed([f'{p.row.day} revision {p.row.revision}' for p in stored])}.")
    else:
        turn.say("Not published: its effect has changed since you saw it.")
        _next_step(turn, correction)


def _next_step(turn: Turn, correction: Correction) -> None:
    proposal, found = correcting.propose(turn.desk, correction)
    start = f"revise {proposal.id}"
    if correction.ground is None:
        grounds = {ground: text.removeprefix("a ").capitalize() for ground, text in notices.GROUNDS.items()}
        buttons = [Button(label, f"{start} ground {ground}") for ground, label in grounds.items()]
        buttons.append(Button("Later information", f"{start} ground later"))
        turn.say("On which ground?", buttons=rows(buttons))
        return turn.expect(f"{start} ground")
    if not correction.reason:
        turn.say("Type the reason. Subscribers will read it, so name no company, vessel or deal.")
        return turn.expect(f"{start} reason")
    desk = turn.desk
    others, further = correcting.also_published_in(desk, correction), correcting.consequences(desk, found)
    lacks_basis = any(each.basis is None for each in correction.judgements)
    return turn.say(
        *corrections.preview(correction, found, others, further),
        *(
            f"⚠ {doubt} Check it before you publish."
            for doubt in correcting.doubts(desk, correction, found[0])
        ),
        corrections.advice(correction, found[0], desk.at),
        "To tell subscribers what your value rests on, first tap its basis." if lacks_basis else None,
        f"Tap to publish it, or type: {start} publish",
        buttons=[
            *(bases(f"{start} basis") if lacks_basis else ()),
            [Button("Publish correction", f"{start} publish", "primary")],
        ],
    )


def _with_change(desk: Desk, correction: Correction, change: str) -> Correction:
    verb, *said = change.split() or [""]
    match verb.lower(), said:
        case "recalculate", []:
            return correction
        case "exclude", [ref]:
            return replace(correction, excluded=(*correction.excluded, access.visible(desk, ref).ref))
        case "include", [ref]:
            return replace(correction, included=(*correction.included, access.visible(desk, ref).ref))
        case "price", [ref, price] | [ref, price, "option", _]:
            record = access.visible(desk, ref)
            if len(said) == 2 and len(record.deal.terms.options) > 1:
                raise BadInput(
                    f"{record.ref} has several routes. Add which, counted from the top, like: option 2"
                )
            option = int(read_figure(said[3])) - 1 if len(said) == 4 else 0
            repricing = Repricing(record.ref, option, read_figure(price))
            return replace(correction, prices=(*correction.prices, repricing))
        case "input", [series, value]:
            items = known_inputs(desk.agency.catalogue, [Input(correction.day, series, read_figure(value))])
            return replace(correction, inputs=(*correction.inputs, *items))
        case "set", [*name, value] if name:
            _, cell = rate_names.one_cell(desk, [correction.report], " ".join(name))
            judgement = read_judgement(cell, value, "set by a correction")
            return replace(correction, judgements=(*correction.judgements, judgement))
    raise BadInput(HOW)
