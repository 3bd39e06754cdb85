"""What a brief post leaves to its buttons. Together they hold every figure of the full post."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from engine.assessment import Rate
from engine.report import Cell, Report
from notifiers import brief, posts, tables
from notifiers.message import Message, Part, heading
from storage.publications import Publication


@dataclass(frozen=True)
class Detail:
    title: str
    parts: tuple[Part, ...]


def of(publication: Publication, cells: Collection[Cell] | None = None) -> dict[str, Detail]:
    """The details that a post has buttons for, by the word that asks for each. The rates come first."""
    is_long = brief.is_long(publication.report, posts.shown(publication.assessment, cells))
    return {
        word: detail
        for word, detail in _every(publication, cells).items()
        if not word.startswith("ranges" if is_long else "section")
        and (word != "comment" or brief.is_comment_cut(publication))
    }


def one(publication: Publication, cells: Collection[Cell] | None, word: str) -> Detail | None:
    """It need not have a button today: a correction can make a report long, or short again."""
    return _every(publication, cells).get(word)


def _every(publication: Publication, cells: Collection[Cell] | None) -> dict[str, Detail]:
    report, assessment = publication.report, publication.assessment
    rates = posts.shown(assessment, cells)
    groups = {"ranges": ("Rates and ranges", rates), **_sections(report, rates)}
    found: dict[str, tuple[str, Sequence[Part | str]]] = {
        word: (title, [*tables.rate_tables(report, same), tables.legend(report, same)])
        for word, (title, same) in groups.items()
    }
    found["comment"] = "Comment", [publication.remarks.comment]
    found["extremes"] = "Extreme deals", list(posts.extremes(report, rates))
    found["averages"] = "Averages", list(posts.averages(report, assessment, rates))
    outliers = "\n".join(posts.outliers(report, assessment, cells))
    found["method"] = (
        "How it was made",
        [
            *posts.background(report, assessment, rates),
            "\n".join(tables.judgements(report, rates)),
            *((heading(posts.OUTLIERS), outliers) if outliers else ()),
        ],
    )
    details = {
        # The title heads the message, so a heading that only repeats it is dropped.
        word: Detail(title, Message.of(*(part for part in parts if part != heading(title))).parts)
        for word, (title, parts) in found.items()
    }
    return {word: detail for word, detail in details.items() if detail.parts}


def _sections(report: Report, rates: Sequence[Rate]) -> dict[str, tuple[str, list[Rate]]]:
    """A report without sections is divided by product. The word has a number, as an id may not fit a button."""

    def title(cell: Cell) -> str:
        if not report.sections:
            return report.group[cell.product].name
        return report.sections.get(report.rows[cell].section or "", "Other rates")

    titles = dict.fromkeys([*report.sections.values(), *map(title, report.cells)])
    same = tables.grouped(rates, lambda rate: title(rate.cell))
    return {f"section{n}": (name, same[name]) for n, name in enumerate(titles, 1) if name in same}
