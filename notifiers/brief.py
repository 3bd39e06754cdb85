"""The post that fits a phone. It leads with what happened, and leaves the rest to `details`."""

import textwrap
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import zip_longest

from engine.assessment import Assessment, Basis, Rate
from engine.liquidity import count, volume
from engine.report import Cell, Report
from notifiers import posts, tables, words
from notifiers.message import Message, Part, heading, table
from storage.publications import Publication

MOST_RATES = 30  # a report with more is long
MOST_LINES = 50
LONGEST_COMMENT = 500  # characters, or a dozen lines on a phone. A longer one has a button
MOST_OUTLIERS = 3
MOST_JUDGED = 3  # rates that one sentence names
# The letter of each basis, and what it says of a rate that did not trade.
UNTRADED = {
    Basis.CARRIED: ("C", "carried"),
    Basis.RELATED_ROUTES: ("R", "from related routes"),
    Basis.BIDS_OFFERS: ("B", "from bids and offers"),
    Basis.INDICATIONS: ("I", "from indications"),
    Basis.JUDGEMENT: ("E", "set by the editor"),
    Basis.FORMULA: ("F", "calculated by formula"),
    Basis.DEALS: ("D", "derived from other rates"),
    Basis.BLEND: ("D", "derived from other rates"),
}


def parts(publication: Publication, cells: Collection[Cell] | None = None) -> Sequence[Part]:
    """The comment keeps its line breaks while the post has room for them."""
    comment = publication.remarks.comment
    if is_comment_cut(publication):
        comment = textwrap.shorten(comment, LONGEST_COMMENT, placeholder=" … For all of it, tap Comment.")
    post = Message.of(*_parts(publication, cells, comment))
    if len(post.text.splitlines()) > MOST_LINES and "\n" in comment:
        post = Message.of(*_parts(publication, cells, " ".join(comment.split())))
    return post.parts


def is_comment_cut(publication: Publication) -> bool:
    return len(" ".join(publication.remarks.comment.split())) > LONGEST_COMMENT


def at_a_glance(publication: Publication, cells: Collection[Cell] | None) -> Iterator[Part | str]:
    """The post's summary and rates, for a place that has none of its buttons."""
    report, rates = publication.report, posts.shown(publication.assessment, cells)
    traded, untraded = _listed(report, rates)
    yield from _lead(publication, rates)
    yield from _traded_tables(report, traded)
    yield from _untraded(report, untraded)
    yield "\n".join(_legend(report, traded, untraded))


def _parts(publication: Publication, cells: Collection[Cell] | None, comment: str) -> Iterator[Part | str]:
    report, assessment, remarks = publication.report, publication.assessment, publication.remarks
    rates = posts.shown(assessment, cells)
    traded, untraded = _listed(report, rates)
    listed = [*traded, *untraded]
    yield from _lead(publication, rates)
    yield comment
    yield from _traded_tables(report, traded)
    yield _outliers(report, assessment, cells)
    yield from _untraded(report, untraded)
    yield "\n".join([*_legend(report, traded, untraded), *_judgements(report, listed)])
    if len(listed) < len(rates):
        lost = sum(rate.value is None for rate in rates)
        gaps = f"Without a value today: {words.some(lost, 'rate')}. " if lost else ""
        yield f"{gaps}For every rate of a section, tap it below."
    yield "\n".join([*_conditions(report, assessment), *posts.restatements(assessment), *remarks.notices])
    yield f"Audit {publication.head}"


def _lead(publication: Publication, rates: Sequence[Rate]) -> Iterator[Part | str]:
    yield posts.title_of(publication)
    yield f"{posts.status(publication)}\n{summary(publication.report, publication.assessment, rates)}".strip()


def _listed(report: Report, rates: Sequence[Rate]) -> tuple[list[Rate], list[Rate]]:
    """The rates that the post lists: those that traded, and the others."""
    listed = [rate for rate in rates if is_news(rate)] if is_long(report, rates) else rates
    return [rate for rate in listed if _has_traded(rate)], [rate for rate in listed if not _has_traded(rate)]


def is_long(report: Report, rates: Sequence[Rate]) -> bool:
    """Whether the post leaves the untraded rates to a button for each section."""
    return report.takes_deals and len(rates) > MOST_RATES


def _has_traded(rate: Rate) -> bool:
    return rate.deals > 0 and rate.value is not None


def is_news(rate: Rate) -> bool:
    """A derived rate has its source's deals, but no volume of its own."""
    return rate.volume > 0 or rate.basis is Basis.JUDGEMENT


def summary(report: Report, assessment: Assessment, rates: Sequence[Rate]) -> str:
    if not rates:
        return posts.NO_RATES
    cells, all_rates = {rate.cell for rate in rates}, words.some(len(rates), "rate")
    deals = [deal for cell, used in assessment.used().items() if cell in cells for deal in used]
    if not deals:
        lead = "No deal counted. " if any(report.rows[cell].takes_deals for cell in cells) else ""
        is_still = len(rates) > 1 and all(rate.change == 0 for rate in rates)
        every = "Both rates" if len(rates) == 2 else f"All {all_rates}"
        return f"{lead}{every} are unchanged." if is_still else f"{lead}{all_rates}: {_moves(rates)}."
    traded = [
        rate for rate in rates if rate.volume
    ]  # a derived rate has its source's deals, but did not trade
    return (
        f"{words.some(count(deals), 'deal')}, {words.quantity(volume(deals))} {report.measure}. "
        f"{len(traded)} of {all_rates} traded: {_moves(traded)}."
    )


def _moves(rates: Sequence[Rate]) -> str:
    changes = [rate.change for rate in rates if rate.change is not None]
    counts = {
        "up": sum(change > 0 for change in changes),
        "down": sum(change < 0 for change in changes),
        "unchanged": sum(change == 0 for change in changes),
        "new": sum(rate.change is None and rate.value is not None for rate in rates),
        "without a value": sum(rate.value is None for rate in rates),
    }
    return ", ".join(f"{number} {word}" for word, number in counts.items() if number)


def _traded_tables(report: Report, rates: Sequence[Rate]) -> Iterator[Part]:
    def deals(rate: Rate) -> str:
        return f"{rate.deals:>3}{tables.star(rate)}"

    return tables.sectioned(
        report, rates, lambda title, same: tables.rate_lines(report, title, "Chg  # ", same, deals)
    )


def _outliers(report: Report, assessment: Assessment, cells: Collection[Cell] | None) -> str:
    lines = [f"Outlier, left out: {line}" for line in posts.outliers(report, assessment, cells)]
    if len(lines) > MOST_OUTLIERS:
        lines[MOST_OUTLIERS - 1 :] = [
            f"For {len(lines) - MOST_OUTLIERS + 1} more outliers, tap How it was made."
        ]
    return "\n".join(lines) or ("No outliers." if report.outliers or report.far else "")


def _untraded(report: Report, rates: Sequence[Rate]) -> Iterator[Part]:
    marks = _marks(rates)

    def mark(rate: Rate) -> str:
        return f" {marks.get(rate.basis, ' ')}" if marks else ""

    def lines(title: str, same: list[Rate]) -> list[str]:
        return tables.rate_lines(report, title, "Chg  " if marks else "Chg", same, mark)

    if rates and report.takes_deals:
        said = {UNTRADED[rate.basis][1] for rate in rates if rate.value is not None}
        yield heading(f"Not traded: {said.pop()}" if len(said) == 1 else "Not traded")
    if report.sections:
        yield from tables.sectioned(report, rates, lines)
        return
    for same in tables.grouped(rates, lambda rate: rate.unit).values():
        if shared := _shared_rows(report, same, mark):
            yield shared
        else:
            yield from tables.sectioned(report, same, lines)


def _marks(untraded: Sequence[Rate]) -> dict[Basis, str]:
    """Where the rates all have one basis, their heading names it and no letter is needed."""
    bases = {rate.basis for rate in untraded if rate.value is not None}
    marks = {basis: letter for basis, (letter, _) in UNTRADED.items() if basis in bases}
    return marks if len(set(marks.values())) > 1 else {}


def _shared_rows(report: Report, rates: Sequence[Rate], mark: Callable[[Rate], str]) -> Part | None:
    """A row for each route and a column for each product, where that fits.

    It has no room for changes, so it is not for a survey or a formula, whose change is the day's news.
    """
    groups = [group for group in report.products if any(rate.cell.product == group.id for rate in rates)]
    has_news = any(rate.basis in (Basis.INDICATIONS, Basis.FORMULA) for rate in rates)
    if len(groups) < 2 or has_news:
        return None
    in_order = sorted(rates, key=lambda rate: list(report.route).index(rate.cell.route))
    routes = dict.fromkeys(tables.route_name(report, rate) for rate in in_order)
    texts = {(tables.route_name(report, r), r.cell.product): tables.value(r) + mark(r) for r in rates}
    if len(texts) < len(rates):  # two routes have one name
        return None
    titles = list(zip_longest(*(reversed(group.name.split()) for group in groups), fillvalue=""))[::-1]
    rows = [*titles, *([texts.get((name, group.id), "") for group in groups] for name in routes)]
    widths = [1 + max(map(len, column)) for column in zip(*rows, strict=True)]
    names = [*[""] * (len(titles) - 1), rates[0].unit, *routes]
    lines = [
        line
        for name, row in zip(names, rows, strict=True)
        for line in tables.row(name, "".join(map(str.rjust, row, widths)))
    ]
    return table(lines) if len(lines) == len(rows) and len(titles) <= 2 else None


def _legend(report: Report, traded: Sequence[Rate], untraded: Sequence[Rate]) -> Iterator[str]:
    changes = {tables.change(report, rate) for rate in (*traded, *untraded)}
    meanings = [
        *(["#: number of deals"] if traded else []),
        *(["* Low liquidity"] if any(map(tables.is_thin, traded)) else []),
        *dict.fromkeys(": ".join(UNTRADED[basis]) for basis in _marks(untraded)),
        *(f"{mark}: {meaning}" for mark, meaning in tables.CHANGE_MARKS.items() if mark in changes),
    ]
    if meanings:
        yield " · ".join(meanings)


def _conditions(report: Report, assessment: Assessment) -> Iterator[str]:
    """The river's level, and any input that was old or missing."""
    if any(item.series in report.shows.water_levels.values() for item in assessment.inputs):
        yield f"Water: {', '.join(posts.water_levels(report, assessment))}."
    yield from posts.input_notes(report, assessment, only_faults=True)


def _judgements(report: Report, rates: Sequence[Rate]) -> Iterator[str]:
    judged = list(tables.judgements(report, rates))
    if len(judged) > MOST_JUDGED:
        yield f"The editor has set {len(judged)} rates. For what each rests on, tap How it was made."
    elif judged:
        yield " ".join(judged)
