"""Correcting a publication: what, on which ground, why, and then the effect before anything goes out."""

from dataclasses import replace

from bot.desk import access
from bot.desk.desk import Desk
from bot.desk.publications import correcting
from bot.desk.subscribers import subscriptions
from bot.dialogs import rate_names
from bot.dialogs.member.prompts import rows
from bot.dialogs.turn import Turn, command, split
from bot.reading.arguments import read_figure, read_judgement
from bot.reading.reference_values import known_inputs
from engine.assessment import Input
from engine.errors import BadInput
from engine.revision import Correction, Ground, Repricing
from notifiers import notices, words
from notifiers.message import Button, heading

HOW = """Type: correct REPORT DAY CHANGE
A change is one of these, and ; joins several:
price REF 3.55 (add: option 2)
exclude REF
include REF
input EURCHF 0.9328
set ROUTE PRODUCT 3.55
recalculate
I will ask for the ground and the reason, and show the effect before anything goes out."""
LATER = (
    "What was learnt after the cutoff never corrects a rate. Only a clerical error, a calculation error, "
    "a misapplied method or fraud does."
)


@command("correct", "editor", "publish a new revision of a day")
def correct(turn: Turn, text: str) -> None:
    desk = turn.desk
    access.editor(desk)
    head, _, reason = text.partition(":")
    said = head.split()
    verbs = [
        n
        for n, word in enumerate(said)
        if word.lower() in ("price", "exclude", "include", "input", "set", "recalculate")
    ]
    if not verbs:
        raise BadInput(HOW)
    ground = next((Ground(word.lower()) for word in said if word.lower() in tuple(Ground)), None)
    before, changes = (
        " ".join(w for w in part if w.lower() not in tuple(Ground))
        for part in (said[: verbs[0]], said[verbs[0] :])
    )
    which = rate_names.named(desk, before, desk.agency.running)
    if which.rest or len(which.reports) > 1:
        raise BadInput(f"{LATER}\n\n{HOW}" if "later" in which.rest.lower() else HOW)
    day = subscriptions.published(desk, which.reports[0], which.day).row.day
    correction = Correction(which.reports[0], day, ground, reason.strip())
    for change in changes.split(";"):
        correction = _with(desk, correction, change.strip())
    _next(turn, correction)


@command("revise N", "editor")
def revise(turn: Turn, text: str) -> None:
    """The later steps: a ground, a reason, or the word to publish."""
    access.editor(turn.desk)
    number, rest = split(text)
    step, given = split(rest)
    if not number.isdecimal() or len(number) > 15:
        raise BadInput(HOW)
    correction = correcting.proposed(turn.desk, int(number))
    if step == "ground" and given.lower() not in tuple(Ground):
        raise BadInput(f"{LATER} Type clerical, calculation, method or fraud, or cancel.")
    if step == "ground":
        _next(turn, replace(correction, ground=Ground(given.lower())))
    elif step == "reason":
        _next(turn, replace(correction, reason=given))
    elif step != "publish":
        _next(turn, correction)
    elif stored := correcting.publish(turn.desk, int(number)):
        turn.say(f"Published: {words.listed([f'{p.row.day} revision {p.row.revision}' for p in stored])}.")
    else:
        turn.say("Not published: its effect has changed since you saw it.")
        _next(turn, correction)


def _next(turn: Turn, correction: Correction) -> None:
    proposal, found = correcting.propose(turn.desk, correction)
    start = f"revise {proposal.id}"
    if correction.ground is None:
        buttons = [
            Button(text.removeprefix("a ").capitalize(), f"{start} ground {g}")
            for g, text in notices.GROUNDS.items()
        ]
        turn.say(
            "On which ground?", buttons=rows([*buttons, Button("Later information", f"{start} ground later")])
        )
        return turn.expect(f"{start} ground")
    if not correction.reason:
        turn.say("Type the reason. Subscribers will read it, so name no company, vessel or deal.")
        return turn.expect(f"{start} reason")
    others = correcting.also_published_in(turn.desk, correction)
    further = correcting.consequences(turn.desk, found)
    return turn.say(
        heading("This is what would change"),
        notices.cause(correction),
        *(part for revision in found for part in revision.parts),
        f"The same deals are in {words.listed(others)}. Correct that too." if others else None,
        "\n".join(["Other reports have used these rates. Afterwards, type:", *further]) if further else None,
        *(f"⚠ {doubt}" for doubt in correcting.doubts(turn.desk, correction, found[0])),
        correcting.advice(turn.desk, correction, found[0]),
        f"Tap to publish it, or type: {start} publish",
        buttons=[[Button("Publish correction", f"{start} publish", "primary")]],
    )


def _with(desk: Desk, correction: Correction, change: str) -> Correction:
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
            return replace(
                correction, prices=(*correction.prices, Repricing(record.ref, option, read_figure(price)))
            )
        case "input", [series, value]:
            items = known_inputs(desk.agency.catalogue, [Input(correction.day, series, read_figure(value))])
            return replace(correction, inputs=(*correction.inputs, *items))
        case "set", [*name, value] if name:
            _, cell = rate_names.one_cell(desk, [correction.report], " ".join(name))
            judgement = read_judgement(cell, value, "set by a correction")
            return replace(correction, judgements=(*correction.judgements, judgement))
    raise BadInput(HOW)
