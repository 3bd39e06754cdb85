"""The running reports' units and words, against which a line is read and from which hints are made."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial

from bot.reading.draft import Context, Example
from engine.catalogue import Catalogue
from engine.examples import ExampleDeal, tick
from engine.report import Report
from engine.rows import ANYWHERE
from engine.vocabulary import Vocabulary


def context_of(
    catalogue: Catalogue,
    running: Sequence[str],
    today: date,
    vocabulary: Vocabulary,
    companies: Sequence[str],
) -> Context:
    usual, cargoes = partial(catalogue.usual_unit, running), partial(catalogue.cargoes, running)
    return Context(today, vocabulary, usual, companies, usual, cargoes, example_of(catalogue, running))


def example_of(catalogue: Catalogue, running: Sequence[str]) -> Example:
    """The example of the first report that takes deals."""
    reports = [catalogue.reports[id_] for id_ in running]
    products = (id_ for report in reports for group in report.products for id_ in group.includes)
    for report in reports:
        if deal := catalogue.example(report.id):
            return replace(
                worded(report, deal, catalogue.vocabulary), products=tuple(dict.fromkeys(products))
            )
    return Example(report=reports[0].id, rate=" ".join(reports[0].cells[0]))


def worded(report: Report, deal: ExampleDeal, vocabulary: Vocabulary) -> Example:
    option, label = deal.option, vocabulary.places.label
    at_one_place = ANYWHERE in report.route[deal.row.cell.route].discharge
    return Example(
        product=vocabulary.products.label(deal.product),
        load=label(option.load),
        discharge=None if at_one_place else label(option.discharge),
        quantity=deal.quantity,
        price=option.price,
        other_price=option.price + tick(option.price, deal.row.step),
        unit=option.unit,
        report=report.id,
        rate=" ".join(deal.row.cell),
    )
