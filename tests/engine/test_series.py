"""Days that are not printed are assessed in brief. That must change nothing in the day that is."""

from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from itertools import islice
from random import Random

import pytest

from engine.assess import assess_series, assess_through
from engine.catalogue import catalogue
from engine.deal import Deal, Status
from engine.evidence import History
from engine.examples import example_deals

FIRST, LAST = date(2026, 1, 5), date(2026, 2, 27)


def invented_deals(report):
    random, examples = Random(1), list(islice(example_deals(report, catalogue().vocabulary), 3))
    for day in report.schedule.days(FIRST, LAST):
        at = report.schedule.cutoff_on(day) - timedelta(hours=3)
        for n, example in enumerate(examples):
            # The first route trades only in the first week, and the last day must still know when.
            for company in "ABC" if n or day < FIRST + timedelta(days=7) else "":
                price = example.option.price * Decimal(random.randint(97, 103)) / 100
                terms = replace(
                    example.terms(day), counterparty="Z", options=(replace(example.option, price=price),)
                )
                yield Deal(f"{day} {n} {company}", at, company, terms, Status.CONFIRMED)


@pytest.mark.parametrize("id_", ["ara-cpp", "rhine-cpp", "de-fuels"])
def test_a_last_day_alone_is_as_in_the_whole_series(id_):
    report = catalogue().report(id_)
    deals = list(invented_deals(report))
    *_, last = assess_series(report, FIRST, LAST, deals, History())
    assert date(2026, 1, 9) in {rate.last_traded for rate in last.rates}
    assert assess_through(report, LAST, deals, History()) == last
