"""How the deal sheet reads: the words of each line, and the sheet as a message or as data."""

from collections.abc import Iterator

from bot.desk import access
from bot.desk.deals.deal_sheet import DealSheet, Line
from bot.desk.desk import Desk
from bot.views.buttons import rows
from engine.deal import Status
from engine.exact import shown
from notifiers import words
from notifiers.message import Button, Message, Part, heading
from notifiers.tables import grouped

MOST_IN_CHAT = 45  # each has a button, and Telegram allows a message 100
OWN = "Your own group is a party, so another editor must decide."


def price(line: Line) -> str:
    kind = f"{line.deal.terms.kind} " if line.deal.is_quote else ""
    return f"{kind}{line.option.price:,f} {line.option.unit}"


def cargo(desk: Desk, line: Line) -> str:
    terms, products = line.deal.terms, desk.agency.catalogue.vocabulary.products
    return f"{words.quantity(terms.quantity)} {terms.measure} {products.label(terms.product)}"


def voyage(desk: Desk, line: Line) -> str:
    label = desk.agency.catalogue.vocabulary.places.label
    return "–".join(dict.fromkeys(map(label, (line.option.load, line.option.discharge))))


def route(desk: Desk, line: Line) -> str:
    return line.report.name_of(line.cell) if line.report and line.cell else voyage(desk, line)


def parties(line: Line) -> str:
    reporter, named = line.deal.reporter, line.deal.terms.counterparties
    if len(named) == 2:
        return f"{named[0]} with {named[1]}, through {reporter}"
    return " with ".join([reporter, *named])


def status(line: Line) -> str:
    deal = line.deal
    if deal.is_quote and deal.status is Status.UNCONFIRMED:
        return "quoted"
    decision = "included" if deal.included else "approved" if deal.approved else ""
    is_confirmed = deal.status is Status.CONFIRMED
    said = [deal.status.value if is_confirmed or not decision else "", decision]
    return ", ".join(filter(None, [*said, "on subjects" if deal.terms.on_subjects else ""]))


def verdict(line: Line) -> str:
    """Whether it counts, at what price, and why."""
    if not line.counts or line.entry is None:
        return f"Left out, because {line.why_out}."
    entry = line.entry
    as_what = " as a quote" if line.deal.is_quote else ""
    at = f" at {shown(entry.price)} ({', '.join(entry.steps)})" if entry.steps else ""
    return " ".join([f"Counts{as_what}{at}.", *entry.notes])


def flags(line: Line) -> list[str]:
    """The open flags. One that only repeats why the deal is an outlier is cut short."""
    said = line.entry.outlier if line.entry else ""
    return ["It awaits a decision." if said and said in flag else flag for flag in line.flags]


def tally(lines: list[Line]) -> str:
    """A deal with several routes is one deal, and counts if any of them does."""
    refs, counted = ({line.deal.ref for line in each} for each in (lines, filter(lambda x: x.counts, lines)))
    flagged = {line.deal.ref for line in lines if line.flags}
    waiting = f", {len(flagged):,} flagged" if flagged else ""
    return f"{words.some(len(refs), 'deal')}: {len(counted):,} counted, {len(refs - counted):,} left out{waiting}"


def parts(desk: Desk, sheet: DealSheet, most: int | None = None) -> Iterator[Part | str]:
    """The sheet by report and route. A heading's tally covers the lines beyond `most` too."""
    drafts, room = {draft.sitting.report.id: draft for draft in sheet.drafts}, most or len(sheet.lines)
    for id_, lines in grouped(sheet.lines, lambda line: line.report.id if line.report else "").items():
        sitting = drafts[id_].sitting if id_ else None
        yield heading(f"{sitting.report.title}, {words.day(sitting.day)}" if sitting else "In no report")
        yield f"{tally(lines)}."
        for name, same in grouped(lines[:room], lambda line: route(desk, line)).items():
            cell = same[0].cell
            rate = drafts[id_].assessment.rate(cell) if cell else None
            stands = f": {rate.value:,f} {rate.unit} as it stands" if rate and rate.value is not None else ""
            yield heading(name + stands)
            yield "\n\n".join(_paragraph(desk, line) for line in same)
        room = max(room - len(lines), 0)
    if not sheet.lines:
        yield "The open day has no such deals yet."


def message(desk: Desk, sheet: DealSheet) -> Message:
    listed, more = sheet.lines[:MOST_IN_CHAT], sheet.lines[MOST_IN_CHAT:]
    records = {line.record.ref: line.record for line in listed}
    buttons = [Button(ref[:20], f"why {access.handle(record)}") for ref, record in records.items()]
    rest = None
    if more:
        rest = f"I left off {words.some(len(more), 'more line')}. To see the whole day, type: desk"
        if more[0].report and more[0].cell:
            rest += f"\nOr narrow the list, like: deals {more[0].report.id} {more[0].cell.route}"
    how = "Tap a reference to open its card." if buttons else None
    return Message.of(*parts(desk, sheet, MOST_IN_CHAT), rest, how, buttons=rows(buttons))


def as_data(line: Line) -> dict[str, object]:
    deal = line.deal
    return {
        "report": line.report and line.report.id,
        "route": line.cell and line.cell.route,
        "product": line.cell and line.cell.product,
        "ref": deal.ref,
        "option": line.number + 1,
        "reported_at": deal.reported_at.isoformat(),
        "kind": deal.terms.kind,
        "load": line.option.load,
        "discharge": line.option.discharge,
        "price": f"{line.option.price:f}",
        "unit": str(line.option.unit),
        "quantity": f"{deal.terms.quantity:f}",
        "reporter": deal.reporter,
        "counterparties": list(deal.terms.counterparties),
        "status": deal.status,
        "flags": list(line.flags),
        "counts": line.counts,
        "why": verdict(line),
    }


def _paragraph(desk: Desk, line: Line) -> str:
    return "\n".join(
        [
            f"{line.deal.ref} · {price(line)} · {cargo(desk, line)}",
            f"{parties(line)} · {status(line)}",
            f"{'✓' if line.counts else '✗'} {verdict(line)}",
            *([OWN] if line.is_own else (f"⚑ {flag}" for flag in flags(line))),
        ]
    )
