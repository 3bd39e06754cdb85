import hashlib

import pytest

from tests.office import LINE, Seat

HIGH = LINE.replace("3.55", "4.90")


@pytest.fixture
def doubtful(office):
    """A deal that the report's own rules would leave out as an outlier."""
    office.market(*["3.50"] * 7)
    return office.aldebaran.report(HIGH)


def test_the_queue_shows_the_flag_the_credibility_and_the_sources_record(office, doubtful):
    card = office.editor.say("queue")
    assert list(card.buttons) == ["Approve", "Include", "Reject", "Correct price", "Ask parties"]
    for text in (
        "⚑",
        "Credibility: unverified",
        "Aldebaran, last 90 days: 1 reported, 0 confirmed, 0 disputed, 1 flagged",
    ):
        assert text in card.text


@pytest.mark.parametrize(
    ("decision", "value", "outliers"),
    [
        (None, "3.50", 1),
        ("approve", "3.50", 1),
        ("include", "3.68", 0),  # (7 × 3.50 + 4.90) / 8 = 3.675
        ("exclude", "3.50", 0),
    ],
)
def test_the_rules_apply_until_an_editor_overrules_them(office, doubtful, decision, value, outliers):
    if decision:
        office.editor.say(f"{decision} {doubtful} I called both")
        assert office.editor.say("queue").text == "The queue is empty."
    office.at("16:31")
    assert (office.rate()["value"], len(office.published("ara-cpp")["outliers"])) == (value, outliers)
    assert office.editor.say("queue").text == "The queue is empty."
    assert "Only a correction" in office.editor.say(f"exclude {doubtful} too late").text


def test_no_decision_is_taken_without_a_reason(office, doubtful):
    assert "Why do you exclude" in office.editor.say(f"exclude {doubtful}").text
    office.editor.say("cancel")
    assert office.deal(doubtful).status == "unconfirmed"


def test_a_corrected_price_counts_and_both_prices_are_kept(office, doubtful):
    office.editor.tap("Correct price")
    assert "now counts at 3.50 EUR/t on R'dam–Antwerp" in office.editor.say("3,50 two discharge ports").text
    office.at("16:31")
    [corrected] = office.published("ara-cpp")["corrected"]
    assert (corrected["price"], corrected["standard_price"], office.rate()["deals"]) == ("4.90", "3.50", 8)
    assert "1 price corrected to standard terms" in office.editor.say("rates ara-cpp full").text
    office.aldebaran.say(f"why {doubtful}")
    assert "An editor adjusted it: two discharge ports" in office.aldebaran.last.text


def test_an_editor_puts_a_deal_on_a_standard_route(office):
    ref = office.aldebaran.report("2000t gasoline Antwerp-Duisburg 14.55 load 18/01 with Bootes")
    assert "Name the standard one" in office.editor.say(f"adjust {ref} 14.05 loaded in Antwerp").text
    office.editor.say(f"adjust {ref} 14.05 as duisburg loaded in Antwerp")
    office.at("16:31")
    assert [office.rate("rhine-cpp", "duisburg", p)["value"] for p in ("gasoil", "gasoline")] == [
        "13.50",
        "14.05",
    ]


def test_the_parties_are_asked_and_their_replies_reach_the_editors_alone(office, doubtful):
    office.editor.tap("Ask parties")
    assert "I asked 3 people" in office.editor.tap("Were the terms standard?").text
    office.bootes.tap("Reply")
    office.bootes.say("No, a night loading")
    assert "Bootes replied: No, a night loading" in office.editor.last.text
    assert "night loading" not in office.aldebaran.everything + office.aldebaran.say(f"why {doubtful}").text
    assert doubtful in office.editor.say("queue").text


def test_a_charter_party_is_stored_with_its_hash_for_the_editors(office, doubtful):
    paper = b"%PDF-1.7 an invented charter party"
    office.aldebaran.say(f"attach {doubtful}")
    assert hashlib.sha256(paper).hexdigest() in office.aldebaran.upload("cp.pdf", paper).text
    assert "Credibility: documented" in office.editor.last.text
    assert "no deal" in office.cygnus.upload("other.pdf", b"%PDF", f"attach {doubtful}").text
    office.editor.tap("Documents")
    assert office.editor.files == {"cp.pdf": paper}
    office.bootes.tap("Confirm")
    assert "Credibility: confirmed" in office.editor.say("queue").text


def test_an_approved_deal_is_market_checked(office, doubtful):
    office.editor.say(f"approve {doubtful} it fits")
    assert "Credibility: market-checked" in office.aldebaran.say(f"why {doubtful}").text


def test_a_deal_taken_by_telephone_is_the_members_and_is_confirmed_as_usual(office):
    assert "for Cygnus" in office.editor.say(f"phone Cygnus: {LINE}").text
    office.editor.say("3.60")
    office.editor.tap("Submit")
    assert "An editor took this for you" in office.cygnus.last.text
    office.bootes.tap("Confirm")
    [deal] = office.deals()
    assert (deal.reporter, deal.status, str(deal.terms.options[0].price)) == ("Cygnus", "confirmed", "3.60")
    assert "Bootes has confirmed" in office.cygnus.last.text
    assert "Only people of a panel company" in office.editor.say(f"deal {LINE}").text


@pytest.mark.parametrize("company", ["Aldebaran,Taurus", "Bootes,", "Pleiades,Taurus"])
def test_nobody_decides_on_a_deal_of_their_own_company_or_group(office, company):
    office.join(f"{company},Interested editor,editor,702,,")
    office.market(*["3.50"] * 7)
    ref, interested = office.aldebaran.report(HIGH), Seat(office, "702")
    assert interested.say("queue").text == "The queue is empty."
    for text in (f"include {ref} fine", f"adjust {ref} 3.50 fine", "set rotterdam-antwerp gasoil 4.90 fine"):
        assert "another editor" in interested.say(text).text
    office.at("16:31")
    assert "another editor" in interested.say(f"correct ara-cpp method include {ref}: fine").text


def test_escalations_show_by_company_and_an_admin_warns_and_suspends(office, doubtful):
    sound = office.aldebaran.report(
        LINE.replace("3.55", "3.50").replace("2500", "2600").replace("Bootes", "Draco")
    )
    assert "Aldebaran, last 90 days: 2 reported" in office.editor.say("escalations").text
    office.admin.say("warn Aldebaran: Your prices are often far from the market.")
    assert "A warning to Aldebaran" in office.aldebaran.last.text
    office.admin.say("suspend Aldebaran: no change")
    assert "Aldebaran has been suspended" in office.editor.about(sound)[-1].text


def test_why_tells_a_member_what_became_of_each_deal(office, doubtful):
    small = office.aldebaran.report(LINE.replace("2500", "1500"))
    assert "as it stands, it counts" in office.aldebaran.say(f"why {doubtful}").text
    office.at("16:31")
    assert (
        "4.90 on R'dam–Antwerp, middle distillates was an outlier"
        in office.bootes.say(f"why {doubtful}").text
    )
    assert "left out, because it is 1,500 t" in office.aldebaran.say(f"why {small}").text


def test_a_typed_decision_on_an_amended_deal_shows_the_new_terms_first(office, doubtful):
    office.aldebaran.say(f"amend {doubtful} 5.90")
    office.aldebaran.tap("Submit")
    assert "5.90" in office.editor.say(f"include {doubtful} I checked 4.90").text
    assert not office.deal(doubtful).included
    office.editor.say(f"include {doubtful} v2 I checked 5.90 too")
    assert office.deal(doubtful).included
