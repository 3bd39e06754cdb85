"""A subscriber's questions: rates, files, history, arithmetic and alerts."""

import re
from datetime import date, timedelta
from functools import partial

from bot.desk import access
from bot.desk.publications import printing, publishing
from bot.desk.publications.printing import Order
from bot.desk.subscribers import alerts, subscriptions
from bot.dialogs import rate_names
from bot.dialogs.turn import Turn, command
from bot.reading.arguments import read_figure
from bot.views import post_cards, rate_alerts
from engine.errors import BadInput
from engine.explain import explain
from notifiers import words
from notifiers.message import Message, heading
from storage import history as past
from storage import publications

FILES = {"pdf": ".pdf", "xlsx": ".xlsx", "excel": ".xlsx", "csv": ".csv", "chart": ".png", "png": ".png"}
DAYS_IN = {"d": 1, "w": 7, "m": 30.5, "y": 365.25}
ALERT_TESTS = dict.fromkeys(("above", "over", ">"), "above") | dict.fromkeys(("below", "under", "<"), "below")
MOST_LINES = 4


@command(
    "rates",
    "subscriber",
    "show the latest rates. You can add a report, a day, a route, full, or pdf, xlsx or csv",
    in_groups=True,
)
def rates(turn: Turn, text: str) -> None:
    names = " ".join(word for word in text.split() if word.lower() not in (*FILES, "full"))
    which = rate_names.named(turn.desk, names, rate_names.readable(turn))
    suffixes = [FILES[word] for word in text.lower().split() if word in FILES]
    if which.rest:
        return _some_rates(turn, which, suffixes)
    if report := rate_names.one_report(turn, which.reports, text):
        found = subscriptions.rates(turn.desk, turn.chat, report, which.day, which.revision)
        if suffixes:
            printing.order(turn.desk, Order(found.row.id, suffixes[0]), [turn.chat])
            message = Message.of(post_cards.file_follows(found))
        else:
            choice = subscriptions.Choice(brief="full" not in text.lower().split())
            message = post_cards.post(
                found, choice, subscriptions.published(turn.desk, report, found.row.day)
            )
        turn.send(message, publishing.card(found))
    return None


@command(
    "history ROUTE 3m",
    "subscriber",
    "get a chart and its data for 3 months. 10d is 10 days, 6w is 6 weeks and 1y is a year",
    in_groups=True,
)
def history(turn: Turn, text: str) -> None:
    desk, readable = turn.desk, rate_names.readable(turn)
    span = re.search(r"(?i)(?:^|\s)(\d{1,3})\s?(d|w|m|y)(?:ays?|eeks?|onths?|ears?)?(?=\s|$)", text)
    which = rate_names.named(desk, text.replace(span[0], " ") if span else text, readable)
    if not which.rest:
        raise BadInput(f"Of which route? Type it like: history {turn.desk.example.rate} 3m")
    matches = rate_names.cells(desk, which.reports, which.rest)
    reports = list(dict.fromkeys(id_ for id_, _ in matches))
    if not (report := rate_names.one_report(turn, reports, text)):
        return
    if last := subscriptions.last_imported_day(desk, turn.chat, report, which.day):
        method, order = desk.sitting(report).report, partial(Order, None, imported=(report, last))
    else:
        latest = subscriptions.rates(desk, turn.chat, report, which.day)
        method, last, order = latest.report, latest.row.day, partial(Order, latest.row.id)
    days = int(int(span[1]) * DAYS_IN[span[2].lower()]) if span else 92
    eve = date.fromordinal(max(last.toordinal() - days, 1))
    since = eve + timedelta(days=1) if days else eve
    named = (cell for cell in method.cells if (report, cell) in matches)
    spans = {cell: found for cell in named if (found := past.span(desk.tx, report, cell, since, last))}
    cells = tuple(spans)
    if not cells:
        raise BadInput(f"{which.rest} has had no value in {report} since {words.day(since)}.")
    lines = [
        f"{method.name_of(cell)}: {its.last:,f} {its.unit}, between {its.lowest:,f} and {its.highest:,f}."
        for cell, its in list(spans.items())[:MOST_LINES]
    ]
    more = f"The chart shows {MOST_LINES} of {len(cells)} rates. Name the route more closely."
    imported = max((its.last_imported_day for its in spans.values() if its.last_imported_day), default=None)
    first = min(its.first_day for its in spans.values())
    turn.say(
        heading(f"{method.title}\n{words.day(first)} to {words.day(last)}"),
        "\n".join(lines),
        f"The rates up to {words.day(imported)} are imported from earlier publications."
        if imported
        else None,
        more if len(cells) > MOST_LINES else None,
    )
    printing.order(desk, order(".png", cells[:MOST_LINES], since), [turn.chat])
    printing.order(desk, order(".csv", cells, since), [turn.chat])


@command(
    "explain ROUTE",
    "subscriber",
    "show how a rate was calculated. You can add a product, report or day",
    in_groups=True,
)
def explain_(turn: Turn, text: str) -> None:
    desk = turn.desk
    which = rate_names.named(desk, text, rate_names.readable(turn))
    if not which.rest:
        raise BadInput(f"Which rate? Type it like: explain {turn.desk.example.rate}")
    report, cell = rate_names.one_cell(desk, which.reports, which.rest)
    found = subscriptions.rates(desk, turn.chat, report, which.day, which.revision)
    if cell not in found.report.rows:
        raise BadInput(f"That rate was not part of {report} on {words.day(found.row.day)}.")
    is_named = turn.incoming.private and desk.person is not None and access.reads_records(access.known(desk))
    steps = explain(found.report, found.evidence, found.assessment, cell, named=is_named)
    turn.say(heading(f"{found.report.name_of(cell)}\n{report}, {words.day(found.row.day)}"), *steps)


@command(
    "alert ROUTE above 30",
    "subscriber",
    "be told when a rate is above 30. Or say: below 30, or: move 5%. To list your alerts, type: alert",
)
def alert(turn: Turn, text: str) -> None:
    desk = turn.desk
    access.known(desk)
    catalogue = desk.agency.catalogue.reports
    if off := re.fullmatch(r"off (\d{1,15})", text):
        alerts.remove(desk, int(off[1]))
        return turn.say("That alert is removed.")
    readable = rate_names.readable(turn)
    if not text:
        return turn.send(rate_alerts.listing(catalogue, alerts.mine(desk), desk.example))
    said = re.fullmatch(r"(?i)(.+?)\s*(above|over|>|below|under|<|moves?)\s*(?:by\s+)?(\S+?)\s?(%)?", text)
    if not said or (said[4] and not said[2].lower().startswith("move")):
        raise BadInput(rate_alerts.how(turn.desk.example))
    test = "percent" if said[4] else ALERT_TESTS.get(said[2].casefold(), "move")
    reports, name = rate_names.leading_report(desk, said[1])
    reports = [id_ for id_ in reports if id_ in readable] or reports
    report, cell = rate_names.one_cell(desk, reports, name, assessed=True)
    added = alerts.add(desk, report, cell, test, read_figure(said[3]))
    return turn.say(f"I will tell you when {rate_alerts.described(catalogue[report], added)}.")


def _some_rates(turn: Turn, which: rate_names.Named, suffixes: list[str]) -> None:
    """Send the rates of a route or a section, from each report that has it."""
    desk, found = turn.desk, {}
    for id_ in which.reports:
        subscriptions.require_readable(desk, turn.chat, id_)
        if cells := rate_names.cells_named(desk, id_, which.rest):
            found[id_] = cells
    if not found:
        raise BadInput(
            f'"{which.rest[:40]}" is no report, day or route here. Type it like: rates {which.reports[0]} 18/01'
        )
    published = [id_ for id_ in found if publications.find(desk.tx, id_, which.day)]
    for id_ in published or list(found)[:1]:
        publication = subscriptions.rates(desk, turn.chat, id_, which.day, which.revision)
        newest = subscriptions.published(desk, id_, publication.row.day)
        turn.send(post_cards.extract(publication, found[id_], newest), publishing.card(publication))
        if suffixes:
            printing.order(desk, Order(publication.row.id, suffixes[0], tuple(found[id_])), [turn.chat])
