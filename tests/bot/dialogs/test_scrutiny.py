import pytest

from tests.office import LINE

MEMBERS = ("aldebaran", "bootes", "bootes_too", "cygnus", "draco", "pleiades", "subscriber", "channel")
OUTSIDE = "outside the day's range"
OVER_HALF = "supplies over half of"


def queue(office):
    before = len(office.editor.messages)
    office.editor.say("queue")
    return [message.text for message in office.editor.messages[before:]]


def seen_by_members(office):
    return "\n".join(getattr(office, seat).everything for seat in MEMBERS)


@pytest.fixture
def doubtful(office):
    """It is 4.4% over the route's other deals, and another route's scatter keeps it from being an outlier."""
    office.market("3.40", "3.40", "3.40", "3.40")
    office.market("4.15", "4.30", "4.45", voyage="gasoil,Ghent,Amsterdam")
    return office.aldebaran.report()


def test_a_flag_reaches_the_queue_once(office, doubtful):
    office.cygnus.report(LINE.replace("3.55", "3.40").replace("2500t", "3000t"))
    assert office.editor.everything.count("For your decision") == 1
    [card] = queue(office)
    assert doubtful in card
    assert card.count(OUTSIDE) == 1


def test_a_decided_flag_is_not_raised_again(office, doubtful):
    office.editor.say(f"approve {doubtful} Called both")
    office.cygnus.report(LINE.replace("3.55", "3.40").replace("2500t", "3000t"))
    assert queue(office) == ["The queue is empty."]


def test_no_member_is_shown_a_flag(office, doubtful):
    office.bootes.tap("Confirm")
    for seat in (office.aldebaran, office.bootes, office.cygnus):
        for text in (f"why {doubtful}", "mydeals", "queue"):
            seat.say(text)
    office.at("16:31")
    office.aldebaran.say(f"why {doubtful}")
    assert OUTSIDE in office.editor.everything
    assert [word for word in (OUTSIDE, "⚑", "For your decision") if word in seen_by_members(office)] == []


# (4 × 3.40 + 3.55) / 5 = 3.43
@pytest.mark.parametrize(("excluded", "rate"), [(False, ("3.43", 5)), (True, ("3.40", 4))])
def test_only_a_decision_changes_the_rate(office, doubtful, excluded, rate):
    assert doubtful in queue(office)[0]
    if excluded:
        office.editor.say(f"exclude {doubtful} Off the market")
    office.at("16:31")
    assert (office.rate()["value"], office.rate()["deals"]) == rate


def test_a_wild_first_deal_is_flagged_when_the_market_arrives(office):
    ref = office.aldebaran.report(LINE.replace("3.55", "4.10"))
    assert queue(office) == ["The queue is empty."]
    office.market("3.55", "3.55")
    office.cygnus.report(LINE.replace("2500t", "3000t"))
    [card] = queue(office)
    assert ref in card
    assert "15.5% above the market's 3.55" in card


ROUTES = ("Rotterdam,Antwerp", "Ghent,Amsterdam", "Ghent,Antwerp", "Ghent,Rotterdam")
ELSEWHERE = LINE.replace("Rotterdam-Antwerp", "Ghent-Amsterdam")


def trade(office, day, routes, price="3.55"):
    office.at(f"2025-01-{day} 10:00")
    for route in routes:
        office.market(*[price] * 4, voyage=f"gasoil,{route}")


def test_a_lone_deal_is_tested_again_when_other_routes_trade(office):
    trade(office, 14, ROUTES)
    office.at("2025-01-15 09:00")
    ref = office.aldebaran.report(LINE.replace("3.55", "3.85"))
    assert queue(office) == ["The queue is empty."]
    trade(office, 15, ROUTES[1:])
    office.cygnus.report(ELSEWHERE)
    [card] = queue(office)
    assert ref in card
    assert "8.5% above the market's 3.55" in card


def test_the_level_rests_on_more_than_the_last_value(office):
    for day in (14, 15):
        trade(office, day, ROUTES)
    trade(office, 16, ROUTES[1:])
    office.market("3.75")
    trade(office, 17, ROUTES[1:])
    assert office.rate()["value"] == "3.75"
    # It is only 4% over the last value, which was one deal's.
    ref = office.aldebaran.report(LINE.replace("3.55", "3.90"))
    [card] = queue(office)
    assert ref in card


def test_a_challenge_flags_the_deal_and_tells_the_member_nothing(office):
    ref = office.aldebaran.report()
    other = office.draco.report(LINE.replace("3.55", "3.60").replace("2500t", "3000t"))
    hit = office.cygnus.say("challenge gasoil Antwerp-Rotterdam 3.55: that barge never loaded")
    miss = office.cygnus.say("challenge gasoil Ghent-Antwerp 3.55: nor did this one")

    assert hit.message == miss.message
    assert [word for word in (ref, other, "Aldebaran", "Bootes") if word in office.cygnus.everything] == []
    assert office.editor.about("Cygnus challenges a deal that has not been reported")
    [card] = queue(office)
    assert ref in card
    assert "Cygnus challenges it" in card
    office.aldebaran.say(f"why {ref}")
    assert "never loaded" not in seen_by_members(office)


def test_challenging_a_strangers_reference_does_not_show_that_it_exists(office):
    ref = office.aldebaran.report()
    real, guessed = (
        office.cygnus.say(f"challenge {each} too high").text.replace(each, "REF") for each in (ref, "B2BBB")
    )
    assert real == guessed
    assert queue(office) == ["The queue is empty."]


def test_the_over_half_warning_comes_once_a_day(office):
    for day, tonnes, warnings in (
        (14, 2100, 0),
        (14, 2200, 0),
        (14, 2300, 1),
        (14, 2400, 1),
        (15, 2500, 1),
        (15, 2600, 1),
        (15, 2700, 2),
    ):
        office.at(f"2025-01-{day} 10:00")
        office.aldebaran.report(LINE.replace("2500", str(tonnes)))
        assert len(office.editor.about(f"Aldebaran {OVER_HALF}")) == warnings
    assert OVER_HALF not in seen_by_members(office)
