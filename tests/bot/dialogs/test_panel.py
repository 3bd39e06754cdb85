import pytest

from engine.errors import BadInput
from tests.office import LINE, PANEL, Seat


def invitation(office, text):
    return office.admin.say(f"invite {text}").text.splitlines()[-1]


def test_an_invitation_lets_one_person_in_once(office):
    start = invitation(office, "member Lyra, group Taurus")
    assert "joined as member for Lyra" in office.outsider.say(start).text
    assert "unknown, used or expired" in Seat(office, "U998").say(start).text

    ref = office.outsider.report(LINE.replace("Bootes", "Aldebaran"))
    office.at("16:31")
    assert office.published("ara-cpp")["excluded"] == [{"ref": ref, "reason": "affiliated"}]


def test_an_invitation_expires(office):
    start = invitation(office, "Bootes")
    office.wait(days=7, seconds=1)
    assert "unknown, used or expired" in office.outsider.say(start).text


def test_an_admin_who_opens_their_own_link_stays_an_admin(office):
    start = invitation(office, "subscriber")
    assert "stays unused" in office.admin.say(start).text
    assert "joined as subscriber" in office.outsider.say(start).text


def test_an_outsider_gets_one_answer_whatever_they_try_and_is_on_record(office):
    ref = office.aldebaran.report()
    attempts = [
        "hello",
        "/help",
        "/start",
        f"/deal {LINE}",
        LINE,
        f"/why {ref}",
        "/why Z9ZZZ",
        "/panel",
        "/rates",
        "/confirm",
    ]
    replies = {office.outsider.say(text).text for text in attempts}
    [reply] = replies
    assert reply.startswith("Sorry, freightdesk is open only to its panel and subscribers.")
    theirs = [record for record in office.audit("received", "refusal") if record["actor"] == "telegram:999"]
    assert [record["content"]["text"] for record in theirs[::2]] == attempts
    assert {record["kind"] for record in theirs[1::2]} == {"refusal"}


def test_help_shows_what_the_role_allows(office):
    def offered(seat):
        text = seat.say("help").text + seat.say("help rates").text
        return [
            word for word in ("mydeals:", "subscribe REPORT", "reject REF", "invite ROLE") if word in text
        ]

    assert offered(office.aldebaran) == ["mydeals:"]
    assert offered(office.subscriber) == ["subscribe REPORT"]
    assert offered(office.editor) == ["subscribe REPORT", "reject REF"]
    assert offered(office.admin) == ["subscribe REPORT", "reject REF", "invite ROLE"]


def test_help_is_grouped_by_task_with_the_common_ones_first(office):
    text = office.aldebaran.say("help").text
    order = ["REF is the reference", "Report a deal", "\ndeal:", "confirm REF", "amend REF", "complain:"]
    assert sorted(order, key=text.index) == order
    assert office.admin.say("help").text.count("\nqueue:") == 1


def test_the_longest_help_is_one_message_and_says_how_to_read_the_rest(office):
    office.join("Lyra,,Lyra desk,admin,999,,")
    shown = office.outsider.say("help")
    assert len(office.outsider.messages) == 1
    assert "Check or change your deals: mydeals, why" in shown.text
    assert "amend REF" in office.outsider.say("help mydeals").text


def test_a_mistyped_command_gets_a_suggestion(office):
    assert "Did you mean mydeals?" in office.aldebaran.say("/mydaels").text


def test_importing_the_panel_again_adds_nobody(office):
    before = office.admin.say("panel").text
    office.join(*PANEL.decode().splitlines()[1:])
    assert office.admin.say("panel").text == before


def test_a_replaced_id_loses_its_access(office):
    office.join("Cygnus,,Cygnus desk,member,999,,")
    assert "no recent deals" in office.outsider.say("mydeals").text
    assert "open only to its panel" in office.cygnus.say("mydeals").text


def test_a_row_with_two_peoples_ids_is_refused(office):
    with pytest.raises(BadInput, match="Row 2 mixes the ids of two people"):
        office.join("Cygnus,,Cygnus desk,member,301,U201,")


def test_a_suspended_company_neither_reports_nor_is_asked(office):
    office.admin.say("suspend Bootes: repeated escalations")
    assert "suspended" in office.bootes.say("deal").text
    office.aldebaran.report()
    assert office.bootes_too.about("Is this your deal?") == []
    office.admin.say("reinstate Bootes")
    assert "Which product?" in office.bootes.say("deal").text
