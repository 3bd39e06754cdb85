"""The brief post and its buttons' answers, for every shipped report. All markets are invented."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest

from bot.desk.subscribers.subscriptions import Choice
from bot.views import post_cards
from engine.assessment import Basis, JudgementBasis, Price
from engine.catalogue import catalogue
from notifiers import details, posts
from notifiers.documents import charts, render
from notifiers.message import PAGE_SIZE, PARTS_A_PAGE, Message, heading
from notifiers.tables import WIDTH
from storage import codec
from storage.tables import PublicationRow
from tests.notifiers.documents.markets import invented, with_remarks
from tests.notifiers.documents.reading import labels, pdf_text, sheets


def lines(message):
    return message.text.splitlines()


def table_lines(messages):
    tables = (part for message in messages for part in message.parts if part.style == "table")
    return [line for part in tables for line in part.text.splitlines()]


def buttons(message):
    return [button.label for row in message.buttons for button in row]


def changed(publication, **fields):
    assessment = codec.dump(replace(publication.assessment, **fields))
    row = PublicationRow(**publication.row.model_dump() | {"assessment_json": assessment})
    return replace(publication, row=row)


def without_deals(publication):
    idle = {"basis": Basis.CARRIED, "deals": 0, "volume": Decimal(0), "lowest": None, "highest": None}
    rates = tuple(replace(r, value=r.last, change=Decimal(0), **idle) for r in publication.assessment.rates)
    return changed(publication, rates=rates, entries=())


@pytest.mark.parametrize("report", catalogue().reports)
def test_every_figure_of_the_full_post_is_behind_a_button_and_no_message_is_only_the_audit_head(report):
    publication = invented(report, 1).publication
    brief, full = (post_cards.post(publication, Choice(brief=brief)) for brief in (True, False))
    found = details.of(publication).values()
    answers = [page for detail in found for page in post_cards.answer(publication, detail, publication)]

    assert buttons(brief) == [*(detail.title for detail in found), "PDF"]
    assert len(buttons(brief)) <= 10  # a list on WhatsApp
    assert {" ".join(line.split()) for line in table_lines([full])} <= {
        " ".join(line.split()) for line in table_lines(answers)
    }
    assert max(map(len, table_lines([brief, *answers]))) <= WIDTH
    for message in (brief, full, posts.post(publication, short=True), *answers):
        assert all(len(page.parts) > 1 or len(lines(page)) > 1 for page in message.pages())
    assert lines(brief)[-1] == f"Audit {publication.head}"
    assert all(len(answer.pages()) == 1 for answer in answers)


@pytest.mark.parametrize("before", [["x"] * PARTS_A_PAGE, ["x" * PAGE_SIZE]])
def test_the_audit_head_stays_on_a_page_that_is_full(before):
    assert len(Message.of(*before, "Audit 4812:9f2c41d07be35a68c1d94e07").pages()) == 1


def test_a_heading_goes_to_the_page_of_what_it_heads():
    pages = Message.of("x" * 3000, heading("Averages"), "y" * 3000).pages()
    assert [lines(page)[0][:8] for page in pages] == ["xxxxxxxx", "Averages"]
    assert len(pages[0].parts) == 1


def test_the_ara_post_has_at_most_50_lines_on_a_busy_and_an_empty_day():
    busy = with_remarks(invented("ara-cpp", 1, full=True), comment="Barges are tight.").publication
    post, empty = (post_cards.post(each, Choice()) for each in (busy, without_deals(busy)))
    assert "66 deals" in post.text
    assert "No deal counted. All 22 rates are unchanged." in empty.text
    assert "Not traded: carried" in empty.text
    assert len(lines(empty)) < len(lines(post)) <= 50


@pytest.mark.parametrize("comment", ["Tight.\n" * 20, "Barges are tight.\n\n" * 75], ids=["lines", "long"])
def test_the_ara_post_has_at_most_50_lines_when_everything_happens_at_once(comment):
    day = with_remarks(invented("ara-cpp", 1, full=True), comment=comment, notices=("A notice.",)).publication
    idle = without_deals(day).assessment.rates
    # One product of each route is not traded, so no two rates share a row.
    rates = [idle[n] if n % 4 in (0, 3) else rate for n, rate in enumerate(day.assessment.rates)]
    for n in (0, 3, 4, 7):
        rates[n] = replace(rates[n], basis=Basis.JUDGEMENT, judgement_basis=JudgementBasis.CONDITIONS)
    far = tuple(Price(rate.cell, Fraction(99), "Cygnus", (), why="far from the market") for rate in rates[:6])
    day = changed(day, rates=tuple(rates), set_aside=far)

    post = post_cards.post(day, Choice())
    assert len(lines(post)) <= 50
    assert all(said in post.text for said in ("For 4 more outliers", "The editor has set 4", "C: carried"))
    is_cut = comment.startswith("Barges")
    assert ("tap Comment" in post.text, "Comment" in buttons(post)) == (is_cut, is_cut)
    assert Message(details.one(day, None, "comment").parts).text.split() == comment.split()
    rest = Message(details.one(day, None, "method").parts).text
    assert (rest.count("far from the market"), rest.count("rests on market conditions")) == (6, 4)


def test_a_long_report_posts_what_traded_with_a_button_for_each_section():
    busy = invented("de-fuels", 1).publication
    post, empty = (post_cards.post(each, Choice()) for each in (busy, without_deals(busy)))
    traded = [f"{rate.value}" for rate in busy.assessment.rates if rate.volume]
    rows = [line for line in table_lines([post]) if "Chg" not in line]

    assert sorted(row.split()[-3] for row in rows) == sorted(traded)
    assert buttons(post)[:6] == list(busy.report.sections.values())
    assert (table_lines([empty]), buttons(empty)[0]) == ([], "95 Ron E5")


def test_a_rate_that_rests_on_one_deal_is_marked_though_its_method_calls_it_liquid():
    found = invented("fertiliser", 1)
    rate = next(rate for rate in found.publication.assessment.rates if rate.deals == 1)
    cells, report = [rate.cell], found.publication.report
    assert not rate.low_liquidity

    for brief in (True, False):
        post = post_cards.post(found.publication, Choice((rate.cell.route,), brief=brief))
        assert any(str(rate.value) in line and line.endswith("*") for line in lines(post))
    assert "1 deal *" in pdf_text(render(found, ".pdf", cells))
    assert "low liquidity" in " ".join(labels(charts.daily(found, cells)))
    book = sheets(render(found, ".xlsx", cells))
    assert {"Note": "Rests on one deal", "Text": report.name_of(rate.cell)} in book["Notes"]
    assert book["Rates"][0]["Low liquidity"] is False
