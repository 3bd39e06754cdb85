"""The messages that cannot wait until their reader writes. Each gets a notice, which is its short form."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from bot.views import deal_card
from engine.assessment import Rate
from engine.report import Cell, Report
from notifiers import brief, posts, tables, words
from notifiers.message import Button, Message, Notice
from storage.deals import Record
from storage.publications import Publication

RATES_SIZE = 450  # characters


def request(card: Message, record: Record, *, again: bool) -> Message:
    """The notice has all the card's words, because a tap on it agrees to them."""
    answers = deal_card.button("Confirm", "confirm", record), deal_card.button("Dispute", "dispute", record)
    if answers not in card.buttons:
        return card
    title, terms, *rest = (part.text for part in card.parts)
    texts = title, terms, " ".join(rest)
    until = record.versions[-1].expires_at
    return replace(card, notice=Notice("reminder" if again else "request", texts, answers, until=until))


def post(whole: Message, publication: Publication, cells: Collection[Cell] | None) -> Message:
    report, row = publication.report, publication.row
    rates = posts.shown(publication.assessment, cells)
    summary = f"{posts.status(publication)} {brief.summary(report, publication.assessment, rates)}".strip()
    texts = posts.title_of(publication).text, summary, _rates(report, rates), str(publication.head)
    # A button names its day, because it may be tapped a week later.
    asking = f"rates {report.id} {row.day}"
    pdf = f"details #{row.id} pdf{' mine' if cells else ''}"
    files = Button("Chart", f"{asking} chart"), Button("PDF", pdf)
    return replace(whole, notice=Notice("post", texts, (Button("All rates", asking),), files))


def title(message: Message) -> Message:
    """The reader is told that it waits, and gets it whole when they answer."""
    return replace(message, notice=Notice("title", (message.parts[0].text,)))


def _rates(report: Report, rates: list[Rate]) -> str:
    """The rates that traded, as far as there is room. A survey or a formula has none, and gives all."""
    news = [
        rate for rate in rates if rate.value is not None and (brief.is_news(rate) or not report.takes_deals)
    ]
    lines = list(_lines(report, news))
    while len("\n".join(lines)) > RATES_SIZE:
        lines.pop()
    if left := len(news) - len(lines):
        lines.append(f"and {words.some(left, 'more rate')}")
    return "\n".join(lines) or "No rate traded."


def _lines(report: Report, rates: list[Rate]) -> Iterator[str]:
    for rate in rates:
        notes = [tables.change(report, rate), "low liquidity" if tables.is_thin(rate) else ""]
        if not rate.deals and report.takes_deals:
            notes.append(brief.UNTRADED[rate.basis][1])
        said = f" ({', '.join(filter(None, notes))})" if any(notes) else ""
        yield f"{report.name_of(rate.cell)}: {tables.value(rate)} {rate.unit}{said}"
