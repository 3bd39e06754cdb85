"""What a member reads about cards that they have not submitted."""

from datetime import datetime

from bot.desk.deals.deal_drafts import StoredDraft
from bot.desk.desk import Desk
from bot.reading import line
from bot.views import deal_card
from notifiers import words
from notifiers.message import Button, Message, heading
from storage.deals import Record

MOST_LISTED = 10


def of_one(desk: Desk, stored: StoredDraft, cutoff: datetime, successor: Record | None) -> Message:
    state = stored.state
    buttons = [Button("Open", f"review {stored.id}"), Button("Cancel", f"cancel {stored.id}")]
    # A card with a warning, or from another day, must be looked at afresh.
    is_fresh = state.shown_at and state.shown_at.astimezone(desk.zone).date() == desk.today
    if is_fresh and not (state.needs_a_look or successor):
        buttons.insert(0, Button("Submit", f"submit {stored.token}", "primary"))
    title = f"Your change to {state.amends[0]}" if state.amends else f"This {state.draft.kind}"
    since = f"You have since submitted {deal_card.summary(desk, successor)}." if successor else ""
    return Message.of(
        heading(f"{title} is not submitted yet"),
        "\n".join(line.card_lines(state.draft, desk.context)),
        f"{since} If that replaces this card, tap Cancel." if since else _deadline(desk, cutoff),
        buttons=[buttons],
    )


def of_list(desk: Desk, first: int, drafts: list[StoredDraft], cutoff: datetime) -> Message:
    lines = [", ".join(line.card_lines(stored.state.draft, desk.context)) for stored in drafts]
    return Message.of(
        heading(f"{len(drafts)} deals of your list are not submitted yet"),
        "\n".join(words.first_few(lines, MOST_LISTED)),
        _deadline(desk, cutoff),
        buttons=[
            [
                Button("Submit all", f"batch submit {first}", "primary"),
                Button("Cancel all", f"batch cancel {first}"),
            ]
        ],
    )


def _deadline(desk: Desk, cutoff: datetime) -> str:
    return f"Nothing counts until you submit it. The next cutoff is {desk.when(cutoff)}."
