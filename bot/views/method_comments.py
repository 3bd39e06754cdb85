"""A comment on a change of method, as its author, the editors and the subscribers read it."""

from notifiers import words
from notifiers.message import Button, Message, heading
from storage.consultations import Comment


def receipt(comment: Comment) -> Message:
    lead = f"Thank you. Your comment {comment.number} is on record, and an editor will answer it."
    if comment.confidential:
        return Message.of(lead, fate(comment))
    hide = f"withhold {comment.number}"
    return Message.of(
        lead,
        f"{fate(comment)} To prevent that, type: {hide}",
        buttons=[[Button("Keep it confidential", hide)]],
    )


def fate(comment: Comment) -> str:
    if comment.confidential:
        return "It is confidential, so neither it nor its answer is published."
    if comment.published_on:
        what = "Only its answer was" if comment.names_a_source else "It was"
        return f"{what} published on {words.day(comment.published_on)}."
    if comment.names_a_source:
        return "Its words may identify someone, so only its answer will be published."
    return "It will be published with its answer, without its author's name."


def card(comment: Comment, lead: str, *, with_button: bool) -> Message:
    """This names the author, so it is for them, the editors and the auditors."""
    return Message.of(
        heading(f"{lead} {comment.number}, on the change to {comment.report}"),
        f"{comment.by}: {comment.text}",
        f"Answer: {comment.answer}" if comment.answer else None,
        fate(comment),
        f"To answer, type: respond {comment.number} YOUR WORDS" if with_button else None,
        buttons=[[Button("Answer", f"respond {comment.number}")]] if with_button else [],
    )


def answer(comment: Comment) -> Message:
    title = f"Your comment {comment.number} on the change to {comment.report} is answered"
    return Message.of(heading(title), comment.answer, fate(comment))


def public(comment: Comment) -> str:
    said = (
        "Its words may identify someone, so it is left out."
        if comment.names_a_source
        else f"“{comment.text}”"
    )
    return f"A comment on the change of method: {said} The agency's answer: {comment.answer}"


def notices(comments: list[Comment], unanswered: int) -> list[str]:
    later = [f"Still to be answered and published: {words.some(unanswered, 'comment')} on this change."]
    return [*map(public, comments), *(later if unanswered else ())]
