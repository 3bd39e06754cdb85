"""What subscribers can ask for, and who may."""

import io

import pytest
from pypdf import PdfReader

from bot.desk.publications.printing import Press
from tests.office import LINE, Seat

KARLSRUHE = "gasoil,Rotterdam,Karlsruhe"


@pytest.fixture
def office(office):
    office.market("27.00", voyage=KARLSRUHE)
    office.market("3.50")
    office.at("16:31")
    return office


def next_day(office, price):
    office.wait(hours=20)
    office.market(price, voyage=KARLSRUHE)
    office.at("16:31")


@pytest.mark.parametrize(
    "name", ["karlsruhe", "Rdam-Karlsruhe gasoil", "diesel to Karlsruhe 14 jan", "rhine"]
)
def test_rates_by_the_names_that_people_type(office, name):
    shown = office.subscriber.say(f"rates {name}").text
    assert ("27.00" in shown, "3.50" in shown) == (True, False)


def test_the_chart_follows_the_post_and_is_drawn_once_for_all(office):
    office.print_all(lambda job: b"")
    office.subscriber.say("subscribe rhine-cpp")
    next_day(office, "28.00")
    drawn = []
    office.print_all(lambda job: drawn.append(job.name) or b"a picture")
    assert sorted(drawn) == ["ara-cpp-2025-01-15.png", "rhine-cpp-2025-01-15.png"]
    assert office.subscriber.files == {"rhine-cpp-2025-01-15.png": b"a picture"}
    assert "Audit" in office.subscriber.messages[-2].text


def test_a_failure_to_draw_holds_nothing_back(office):
    office.subscriber.say("rates ara-cpp pdf")
    office.print_all(lambda job: 1 / 0)
    assert (len(office.channel.about("Audit")), office.channel.files) == (2, {})
    assert "could not be made" in office.subscriber.last.text
    assert len(office.audit("not_drawn")) == 3


def test_files_and_history_are_drawn_in_another_process(office):
    office.print_all(lambda job: b"")
    next_day(office, "28.00")
    office.print_all(lambda job: b"")
    office.subscriber.say("rates rhine-cpp pdf")
    assert (
        "Karlsruhe, gasoil: 28.00 EUR/t, between 27.00 and 28.00."
        in office.subscriber.say("history karlsruhe 3m").text
    )
    with Press() as press:
        office.print_all(press.draw)
    files = office.subscriber.files
    assert "28.00" in PdfReader(io.BytesIO(files["rhine-cpp-2025-01-15.pdf"])).pages[0].extract_text()
    assert files["rhine-cpp-history-2025-01-15.png"].startswith(b"\x89PNG")
    assert files["rhine-cpp-history-2025-01-15.csv"].count(b",karlsruhe,") == 4  # two days, two products


def test_a_level_sounds_when_it_is_crossed_and_a_move_each_time(office):
    for text in ("karlsruhe gasoil above 28", "karlsruhe gasoil move 5%", "karlsruhe gasoil below 27"):
        office.subscriber.say(f"alert {text}")
    heard = []
    for price in ("28.00", "29.40", "29.50"):  # +3.7%, +5.0%, +0.3%
        next_day(office, price)
        heard.append(len(office.subscriber.about("Alert:")))
    assert heard == [0, 2, 2]
    assert "It is 29.40 EUR/t (+1.40)" in office.subscriber.last.text
    office.subscriber.say("alert")
    office.subscriber.tap("Remove 1")
    assert "above 28" not in office.subscriber.say("alert").text.split("Type")[0]


def test_a_chat_chooses_its_routes_and_short_posts(office):
    office.market("14.00", voyage="gasoil,Rotterdam,Duisburg")
    assert (
        "short posts of Karlsruhe and Basel"
        in office.subscriber.say("subscribe rhine-cpp karlsruhe, basle short").text
    )
    next_day(office, "28.00")
    office.print_all(lambda job: b"")
    post = office.subscriber.last.text
    assert ("28.00" in post, "Duisburg" in post, "How it was made" in post) == (True, False, False)
    assert office.subscriber.files == {}


def test_a_subscription_is_by_report_and_ends_on_its_day_with_its_chats_and_alerts(office):
    start = office.admin.say("invite subscriber Lyra Energy rhine-cpp until 15/01").text.splitlines()[-1]
    reader, group = office.outsider, Seat(office, "-77")
    reader.say(start)
    reader.say("/subscribe rhine-cpp", chat=group.user)
    reader.say("alert karlsruhe gasoil move 0.50")
    assert "no subscription" in reader.say("rates ara-cpp").text
    assert "someone with a subscription" in reader.say("subscribe ara-cpp").text

    for price in ("28.00", "29.00"):
        next_day(office, price)
    assert (len(group.about("Audit")), len(reader.about("Alert:"))) == (1, 1)
    assert "no subscription" in reader.say("rates").text

    office.admin.say("grant Lyra Energy rhine-cpp")
    assert "29.00" in reader.say("rates").text
    office.admin.say("revoke Lyra Energy rhine-cpp")
    next_day(office, "30.00")
    assert "30.00" not in group.everything + reader.everything


def test_a_public_report_is_for_anyone_and_the_others_still_are_not(office):
    office.restart(public=("ara-cpp",))
    assert "3.50" in office.outsider.say("/rates").text
    assert (
        "27.00"
        not in office.outsider.say("/rates rhine-cpp").text + office.outsider.say("/rates karlsruhe").text
    )


def test_the_home_page_shows_what_awaits_each_person_and_the_rates_that_they_may_read(office):
    ref = office.aldebaran.report(LINE.replace("3.55", "35.5"))

    def home(seat):
        seat.send("home")
        return seat.answer.home.text

    assert (f"To confirm: {ref}" in home(office.bootes), "27.00" in home(office.bootes)) == (True, False)
    assert "1 deal in the queue" in home(office.editor)
    assert ("27.00" in home(office.subscriber), ref in home(office.subscriber)) == (True, False)
    assert "1 of 2 rates traded" in home(office.subscriber), "gasoline is only derived from gasoil"
    assert "rates ara-cpp" in [
        button.command for row in office.subscriber.answer.home.buttons for button in row
    ]
    assert home(office.outsider).startswith("Sorry")


def test_an_old_button_cannot_remove_a_later_alert(office):
    reader = office.subscriber
    reader.say("alert karlsruhe gasoil above 28")
    old = reader.say("alert")
    reader.tap("Remove 1")
    reader.say("alert karlsruhe gasoil below 20")
    assert "no such alert" in reader.tap("Remove 1", on=old).text
    assert "goes below 20" in reader.say("alert").text
