"""What `explain` says of each safeguard."""

from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

from tests.engine.market import Market

HERE, NEXT = "rotterdam-antwerp", "cross-harbour"
ARA = {HERE: "3.55", NEXT: "2.50"}
MAIN = {"frankfurt": "20.00", "florsheim": "19.50", "aschaffenburg": "22.00"}


def test_a_far_price_and_what_would_let_it_count():
    market = Market("ara-cpp", ARA)
    assert market.preview(market.word(HERE, "35.5")).explained(HERE).splitlines()[:4] == [
        "The day's prices:",
        "• 35.5 (2,000). Left out: far from the market and not verified: it is 10.0 times the last value, 3.55",
        "A far price counts only if an editor approves it, or other companies' prices move the same way.",
        "The last value, 3.55, is carried.",
    ]
    assert "far" not in market.preview(market.word(HERE, "3.60")).explained(HERE)


def test_why_a_far_price_counts():
    market, move = Market("ara-cpp", ARA), "It is 29.6% above the last value, 3.55, and counts because"
    backed = market.preview(market.deal(HERE, "4.60"), market.deal(NEXT, "3.20"))
    assert f"{move} other companies' prices moved the same way." in backed.explained(HERE)
    approved = market.preview(market.deal(HERE, "4.60", status="approved"))
    assert f"{move} an editor has checked it." in approved.explained(HERE)


def test_a_stale_rate():
    market = Market("ara-cpp", ARA)
    market.publish(market.deal(HERE, "3.55"))
    market.wait(20)
    assert "It last traded on 2026-05-11." in market.preview().explained(HERE)
    assert (
        "this rate had no deal for at least 20 publications. "
        "So the limit for a far price is a factor of 1.44, instead of 1.2."
    ) in market.preview(market.word(HERE, "4.90")).explained(HERE)


def test_a_route_that_moves_no_other():
    market = Market("ara-cpp", ARA)
    text = market.preview(market.word(HERE, "3.90")).explained(NEXT)
    assert text.startswith(
        "These routes traded, but one company's unconfirmed deals move no other rate:\n• R'dam–Antwerp"
    )


def test_the_spared_band_and_a_route_that_would_be_empty():
    market = Market("ara-cpp")
    others = [market.deal(NEXT, "2.50") for _ in range(8)]
    near = market.preview(market.deal(HERE, "3.90"), market.deal(HERE, "3.95"), *others)
    assert near.explained(HERE).count("stays because it is within 5% of that mean.") == 2
    apart = market.preview(market.deal(HERE, "3.60"), market.deal(HERE, "4.40"), *others)
    assert apart.explained(HERE).count("stays because the route would have no deal left.") == 2


def test_a_range_that_is_not_published():
    market = Market("ara-cpp", {NEXT: "2.50"})
    text = market.preview(market.deal(HERE, 1), market.deal(HERE, 100)).explained(NEXT)
    assert "No range is published, because its low would not be above zero." in text


def test_the_deviation_and_the_range_can_be_followed_with_a_pencil():
    market = Market("ara-cpp", ARA)
    text = market.preview(*(market.deal(HERE, price) for price in ("3.40", "3.50", "3.60"))).explained(HERE)
    assert "The squares add up to 0.02. Divide by 2 and take the square root, which is 0.100000." in text
    assert "Range: 3.40 to 3.60, which is the rate less and plus the standard deviation, 0.10." in text


def test_replaced_quotes_are_counted_on_their_own_route():
    market = Market("ara-cpp", ARA)
    found = market.preview(market.quote("bid", HERE, "4", "A"), market.quote("bid", HERE, "3.70", "A"))
    assert "1 earlier quote is left out, because only a company's latest bid" in found.explained(HERE)
    assert "earlier quote" not in found.explained(NEXT)


def test_a_live_cells_lone_deal_moves_others_by_its_price():
    market = Market("rhine-live", {"ara-duisburg": "10.00", "ara-basel": "20.00"})
    text = market.preview(market.deal("ara-duisburg", 11)).explained("ara-basel")
    assert (
        "• ARA–Duisburg: 10.00 to 11.00, the price of its only deal\nThe last value, 20.00, moved by 10.00%"
        in text
    )


def test_a_part_load_that_counts_for_its_base():
    market = Market("rhine-survey", MAIN, inputs={"water.kaub": "60"})
    found = market.preview(market.deal("florsheim", 21, quantity=Decimal(800)))
    assert found.explained("florsheim").splitlines()[1:3] == [
        "• 21 (800). It is under the minimum size, and counts because the water is low: 60 cm.",
        "It is priced off Frankfurt, gasoil, which is 21.50. Adding the last differential, -0.50, gives 21.00. "
        "That base had no deal of its own, so this rate's deals count for it.",
    ]
    lent = "• 21, traded on Flörsheim, gasoil, less the last differential of -0.50 = 21.50"
    assert lent in found.explained("frankfurt")


def test_a_price_that_is_far_only_for_its_base():
    market = Market("rhine-survey", MAIN)
    text = market.preview(market.word("aschaffenburg", "26.30")).explained("aschaffenburg")
    assert "21.5% above the last base rate, 20.00, after taking off the differential of +2.00" in text


def test_indications_of_a_differential_name_their_companies_to_editors_alone():
    market, cell = Market("rhine-survey", MAIN), "florsheim-differential"
    found = market.preview(market.indication(cell, -1, "Aldebaran"), market.indication(cell, 15, "Bootes"))
    assert found.explained(cell, named=True).splitlines()[1:3] == [
        "• Aldebaran: indication -1.00",
        "• Bootes: indication 15.00. Left out: far from the market and not verified: "
        "it is 79.5% above the last outright rate, 19.50, after adding the base rate of 20.00",
    ]
    assert found.explained(cell).splitlines()[1] == "• indication -1.00"
    assert "Bootes" not in found.explained(cell)


def test_an_editors_value_that_gives_way():
    market, cell = Market("rhine-survey", MAIN), "florsheim-differential"
    differential, words = market.judgement(cell, -1), "The editor's value is not used, because base plus"
    assert words not in market.preview(differential).explained(cell)
    all_three = market.preview(
        differential, market.judgement("florsheim", 23), market.judgement("frankfurt", 22)
    )
    assert words in all_three.explained(cell)


def test_a_fixture_that_was_held_over():
    market = Market("tanker-dirty")
    early = market.deal("meg-east-270", 55)
    late = replace(early, reported_at=early.reported_at + timedelta(hours=2))
    market.publish(late)
    text = market.publish(late).explained("meg-east-270")
    assert "It came after its region's close, so its loading date is counted from 2026-05-11." in text


def test_a_trimmed_mean():
    market = Market("ara-survey", own='[average]\nrule = "trimmed"\ntrim_percent = 20')
    text = market.preview(*(market.deal(NEXT, p) for p in ("3.2", "3", "3.1", "3.5", "3.3"))).explained(NEXT)
    assert "Without the highest and lowest, their sum is 9.60, over 3." in text
    assert "the highest and the lowest are cut off. The mean of the 3 prices left is 3.20." in text
