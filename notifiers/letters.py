"""What subscribers read by e-mail. Nothing here touches a company, a vessel or a deal's reference."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from engine.assessment import Basis, Rate
from engine.report import Cell, Report
from notifiers import posts, tables, words
from notifiers.documents import content
from notifiers.message import Letter, Message, Part, grid, heading
from storage.publications import Publication


def rates(publication: Publication, cells: Collection[Cell] | None, *, short: bool) -> Message:
    """The day's table, of the whole report or of the cells that an address has chosen."""
    report, assessment = publication.report, publication.assessment
    shown = content.shown(publication, cells)
    made = [*posts.how_made(report, assessment), *posts.water_levels(report, assessment)]
    return Message.of(
        posts.title_of(publication),
        posts.status(publication),
        content.commentary(publication, shown)[0],
        *_tables(report, shown),
        tables.legend(report, shown) if shown else posts.NO_RATES,
        *_section(posts.OUTLIERS, posts.outliers(report, assessment, cells)),
        *_section("Notices", [*posts.restatements(assessment), *publication.remarks.notices]),
        *_section("How it was made", [] if short else made),
        f"Audit {publication.head}",
    )


def addressed(message: Message, report: str, file_name: str = "") -> Message:
    """The message as one e-mail to the report's subscribers."""
    return replace(message, letter=Letter(report, file_name))


def late_file(message: Message) -> Message:
    """Carries a file that was not ready when its e-mail went."""
    title = heading(f"{message.parts[0].text}\nthe file")
    return replace(message, parts=(title, Part("This file belongs to the e-mail that you already have.")))


def rests_on(report: Report, rate: Rate) -> str:
    """What a rate rests on, in a few words."""
    if rate.basis is not Basis.DEALS:
        basis = words.BASIS[rate.basis]
    elif rate.volume:
        basis = f"{words.some(rate.deals, 'deal')}, {words.quantity(rate.volume)} {report.measure}"
    else:
        basis = "derived"
    if rate.last_traded and not rate.deals and not report.is_derived(rate.cell):
        return f"{basis}, traded {words.short_day(rate.last_traded)}"
    return basis


def _tables(report: Report, shown: Sequence[Rate]) -> Iterator[Part]:
    current = None
    for section, title, same in tables.blocks(report, shown):
        if section and section != current:
            yield heading(current := section)
        yield grid([(title, "Rate", "Change", ""), *(_row(report, rate) for rate in same)])


def _row(report: Report, rate: Rate) -> tuple[str, ...]:
    name = tables.route_name(report, rate) + (" *" if tables.is_thin(rate) else "")
    note = rests_on(report, rate)
    if rate.low is not None and rate.high is not None and not rate.low == rate.high == rate.value:
        note = f"{words.between(rate.low, rate.high)}; {note}"
    return name, tables.value(rate), tables.change(report, rate), note


def _section(title: str, lines: Sequence[str]) -> list[Part | str]:
    return [heading(title), "\n".join(lines)] if lines else []
