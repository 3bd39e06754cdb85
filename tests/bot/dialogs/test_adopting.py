"""A running desk gets new rules as a change of method, which its admin can adopt at once."""

import pytest

from tests.office import LINE

OLD = {"old.toml": 'extends = "ara-cpp"\nfar = false'}
URGENT = 'extends = "ara-cpp"\n[change]\nreason = "A wider limit."\nemergency = "It is urgent."\n[outliers]\nlimit = {}'


@pytest.fixture
def office(open_office):
    office = open_office("ara-cpp", own=OLD)
    office.market("3.50")
    office.at("16:31")
    office.at("2025-01-15 10:00")
    return office


def typo_day(office):
    office.aldebaran.report(LINE.replace("3.55", "35.5"))
    office.at("16:31")
    return office.rate()["value"]


def test_new_rules_wait_for_their_consultation_and_say_what_they_bring(office):
    office.restart()
    assert "a far price counts only when it is verified" in office.admin.last.text
    assert "adopt ara-cpp REASON" in office.admin.last.text
    assert typo_day(office) == "35.50"


@pytest.mark.parametrize("which", ["ara-cpp", "all"])
def test_an_admin_adopts_them_at_once_with_a_reason_that_is_published(office, which):
    office.restart()
    assert "needs a reason" in office.admin.say(f"adopt {which}").text
    assert "Leave it out" in office.admin.say(f"adopt {which} Aldebaran made a typo").text
    assert "from Wed 15 Jan 2025" in office.admin.say(f"adopt {which} One typo could move every route.").text
    office.restart()
    assert "nothing to adopt" in office.admin.say(f"adopt {which} Again.").text
    assert typo_day(office) == "3.50"
    [notice] = office.published("ara-cpp")["notices"]
    assert notice.endswith("before its consultation has ended: One typo could move every route.")


def test_a_change_block_is_used_once(office):
    office.restart(own={"own.toml": URGENT.format(3)})
    assert "changes on Wed 15 Jan 2025" in office.admin.last.text
    office.at("16:31")
    office.restart(own={"own.toml": URGENT.format(4)})
    news = office.admin.last.text
    assert "changes on Sat 15 Feb 2025" in news
    assert "was used for an earlier version" in news
    assert "urgent" not in news


def test_a_change_of_unit_never_relabels_old_values(office):
    own = 'extends = "ara-cpp"\nunit = "USD/t"\n[change]\nemergency = "The market has moved to dollars."'
    office.restart(own={"own.toml": own})
    office.at("16:31")
    assert office.rate()["value"] is None
    assert "values in the old unit are no longer used" in office.channel.everything
    office.at("2025-01-16 10:00")
    office.aldebaran.report(LINE.replace("3.55", "3.90 USD/t"))
    office.at("16:31")
    assert (office.rate()["value"], office.rate()["change"]) == ("3.90", None)
    assert {mean["value"] for mean in office.published("ara-cpp")["averages"]} == {"3.90"}
    assert "3.90 USD/t, between 3.90 and 3.90" in office.editor.say("history Rdam-Antwerp gasoil").text
