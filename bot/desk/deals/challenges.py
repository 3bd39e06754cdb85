"""A member doubts a deal. The company that is doubted must never learn who said so."""

from bot.desk import access
from bot.desk.deals import flagging, notify
from bot.desk.desk import Desk
from bot.desk.publications.anonymity import companies_named
from bot.reading.draft import Draft
from bot.views import deal_news
from engine.deal import Deal
from storage import audit, deals


def challenge(desk: Desk, ref: str | None, draft: Draft | None, reason: str) -> None:
    """A member names a deal that they can see, or else a route. They learn nothing back."""
    _, company = access.member(desk)
    doubted = [access.visible(desk, ref)] if ref else []
    if draft:
        doubted += [r for sitting in desk.sittings for r in sitting.records(desk.tx) if _fits(r.deal, draft)]
    refs = [record.ref for record in doubted]
    audit.record(desk.tx, "challenge", {"company": company.name, "reason": reason, "deals": refs})
    recent = deals.between(desk.tx, desk.lately, desk.tx.now) if draft else doubted
    accused = companies_named(desk, reason).union(
        *(record.deal.parties for record in recent if draft is None or _fits(record.deal, draft))
    )
    editors = desk.editors()
    unaccused = [editor for editor in editors if not access.interests(desk, editor, desk.lately) & accused]
    # An editor who may not see one doubted deal can still read the flag on another.
    who = company.name if unaccused == editors else "A member"
    text = f"{who} challenges it: {reason}"
    for record in doubted:
        flagging.flag(desk, record, "challenge", text, key=flagging.digest(text))
    if doubted:
        return
    # Without a deal it is not known who is accused, so an editor of any company may be.
    independent = [editor for editor in editors if not access.interests(desk, editor, desk.lately)]
    who = company.name if independent else "A member"
    notify.tell(desk, independent or unaccused, deal_news.challenge_without_deal(who, reason))


def _fits(deal: Deal, draft: Draft) -> bool:
    return draft.product in (None, deal.terms.product) and any(
        {heard.load, heard.discharge} == {option.load, option.discharge}
        and heard.price in (None, option.price)
        for heard in draft.options
        for option in deal.terms.options
    )
