import time
from contextlib import suppress
from dataclasses import replace
from datetime import time as clock
from datetime import timedelta
from decimal import Decimal
from typing import get_args

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import TypeAdapter

from bot.reading.draft import Draft, Topic
from bot.reading.line import (
    MAX_LENGTH,
    amended,
    answer,
    card_lines,
    draft_of,
    looks_like_deal,
    questions,
    read_line,
    read_lines,
    terms_of,
    written,
)
from engine.deal import Kind, Option, Terms, Unit
from engine.errors import BadInput
from tests.bot.reading.line.corpus import load
from tests.bot.reading.line.desk import COMPANIES, DESK, VOCABULARY

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)
JSON = TypeAdapter(Draft)
TOPICS = get_args(Topic)

AWKWARD = [
    "Vega",
    "2",
    "Diesel",
    "Basel",
    "and",
    "&",
    "Friday",
    "B.V.",
    "Botes",
    "3.55",
    "Subs",
    "MT",
    "O'Lyra",
]
names = (
    st.lists(st.sampled_from(AWKWARD), min_size=1, max_size=3)
    .map(" ".join)
    .filter(lambda name: name[0].isalpha())
)
companies = st.sampled_from(COMPANIES) | names
places = st.sampled_from(sorted(VOCABULARY.places.spellings))
amounts = st.builds(
    lambda n, places: Decimal(n).scaleb(-places), st.integers(1, 3_000_000), st.integers(0, 3)
)


@st.composite
def deals(draw) -> Terms:
    by_truck = draw(st.integers(0, 5)) == 0
    units = st.sampled_from(
        [unit for unit in Unit if not unit.is_own and (unit is Unit.EUR_PER_100_LITRES) == by_truck]
    )
    options = draw(st.lists(st.builds(Option, places, places, amounts, units), min_size=1, max_size=4))
    if not by_truck and draw(st.booleans()):
        ports = draw(st.sampled_from(list(VOCABULARY.ranges.values())))
        options[:1] = [replace(options[0], load=port) for port in ports]
    # Under 1,000 t on ocean terms is asked about, as the size may be in thousands.
    least = 1000 if any(option.unit.currency in ("USD", "WS") for option in options) else 10
    first = DESK.today + timedelta(draw(st.integers(-400, 400)))
    parties = [*draw(st.lists(companies, min_size=1, max_size=2, unique=True)), None]
    return Terms(
        kind=draw(st.sampled_from(Kind)),
        product=draw(st.sampled_from(sorted(VOCABULARY.products.spellings))),
        quantity=draw(amounts.filter(lambda amount: least <= amount <= 600_000)),
        options=(replace(options[0], discharge=options[0].load),) if by_truck else tuple(options),
        load_date=first,
        load_until=draw(st.none() | st.integers(1, 40).map(lambda days: first + timedelta(days))),
        counterparty=parties[0],
        second_counterparty=parties[1],
        vessel=draw(st.none() | names),
        on_subjects=draw(st.booleans()),
        extra_ports=draw(st.integers(0, 3)),
        built=draw(st.none() | st.integers(1950, DESK.today.year)),
        double_hull=draw(st.none() | st.booleans()),
    )


@seeded
@given(deals(), st.none() | st.builds(clock, st.integers(0, 23), st.integers(0, 59)))
def test_a_card_reads_back_as_the_same_deal(terms, traded):
    draft = replace(draft_of(terms), traded=traded)
    assert read_lines("\n".join(card_lines(draft, DESK)), DESK) == [draft]
    assert terms_of(draft) == terms


@seeded
@given(deals())
def test_a_written_topic_answers_to_the_same_value(terms):
    draft = draft_of(terms)
    for topic in TOPICS:
        if text := written(draft, topic, DESK):
            assert answer(draft, topic, text, DESK) == draft, text


PIECES = sorted({piece for case in load() for piece in case.text.split()}) + list("-/.,\"'€@\n&+")
jumbles = st.builds(
    str.join, st.sampled_from([" ", " ", "", "-"]), st.lists(st.sampled_from(PIECES), max_size=12)
)
texts = jumbles | st.text(max_size=60)


@seeded
@given(texts, texts, st.sampled_from(TOPICS))
def test_no_text_crashes(text, reply, topic):
    looks_like_deal(text, DESK)
    drafts = [amended(read_line(text, DESK), reply, DESK), *read_lines(text, DESK)]
    with suppress(BadInput):
        drafts.append(answer(drafts[0], topic, reply, DESK))
    for draft in drafts:
        card_lines(draft, DESK)
        assert JSON.validate_json(JSON.dump_json(draft)) == draft
        if not questions(draft, DESK):
            assert all(option.price > 0 for option in terms_of(draft).options)


@pytest.mark.parametrize(
    "piece",
    [
        "9",
        "1.",
        "1/",
        "1 ",
        "1,1 ",
        "a ",
        "Xy-",
        "Rdam-",
        "Rdam/Gent ",
        "with X ",
        "mv A ",
        "€1 ",
        "18/1 ",
        '"',
        "1t\n",
    ],
)
def test_the_longest_text_does_not_hang(piece):
    started = time.process_time()
    read_lines(piece * (MAX_LENGTH // len(piece)), DESK)
    assert time.process_time() - started < 3
