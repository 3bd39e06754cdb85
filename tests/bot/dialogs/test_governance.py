import pytest

from engine.errors import BadInput
from tests.office import LINE

SMALL = LINE.replace("2500", "1500")


def lower_minimum(change=""):
    return {"own.toml": f'extends = "ara-cpp"\n[eligibility]\nvolume = {{ min = 1000 }}\n[change]\n{change}'}


@pytest.fixture
def running(open_office):
    office = open_office("ara-cpp")
    office.at("2025-01-15 10:00")
    return office


def counts_small_deals(office, day):
    office.at(f"{day} 10:00")
    office.aldebaran.report(SMALL.replace("18/01", "tomorrow"))
    office.at("16:31")
    return office.rate()["deals"] == 1


def test_a_complaint_has_deadlines_reminders_and_a_written_answer(office):
    office.subscriber.say("complain")
    opened = office.subscriber.say("rates on Friday looked low").text
    assert (
        "case 1. An editor takes it up by Tue 21 Jan 2025, and answers in writing by Tue 25 Feb 2025"
        in opened
    )

    office.at("2025-01-20 09:00")
    assert "is due by Tue 21 Jan" in office.editor.about("Reminder")[0].text
    office.editor.tap("Acknowledge")
    assert "written answer by Tue 25 Feb" in office.subscriber.last.text
    office.at("2025-02-17 09:00")
    assert len(office.editor.about("Reminder")) == 1
    office.at("2025-02-26 09:00")
    assert "overdue since Tue 25 Feb" in office.editor.last.text

    office.editor.tap("Answer")
    office.editor.say("We checked all six deals.")
    assert "We checked all six deals." in office.subscriber.last.text
    assert "answered already" in office.admin.say("resolve 1 again").text
    assert office.aldebaran.say("cases").text == "No case is open."


def test_nobody_answers_their_own_complaint(office):
    office.editor.say("complain the method is wrong")
    assert "another editor" in office.editor.say("resolve 1 agreed").text


def test_a_change_is_announced_consulted_on_and_takes_effect_after_30_days(running):
    running.restart(own=lower_minimum('reason = "Smaller parcels trade more."'))
    assert not counts_small_deals(running, "2025-01-15")
    assert "proposed from Fri 14 Feb 2025. Smaller parcels trade more." in running.channel.last.text
    assert "on record" in running.subscriber.say("feedback ara-cpp 1,000 t is too small").text
    assert "1,000 t is too small" in running.editor.last.text

    running.restart(own=lower_minimum('reason = "Smaller parcels trade more."'))
    assert not counts_small_deals(running, "2025-02-13")
    assert counts_small_deals(running, "2025-02-14")
    running.at("2025-02-17 16:31")
    assert len(running.channel.about("The method changes with this report. Smaller parcels")) == 1
    assert "No change" in running.subscriber.say("feedback ara-cpp too late").text


def test_a_shorter_notice_needs_an_emergency(running):
    with pytest.raises(BadInput, match=r"change\.effective: 2025-01-20 leaves under 30 days"):
        running.restart(own=lower_minimum("effective = 2025-01-20"))
    running.restart(own=lower_minimum('emergency = "A lock is closed to large barges."'))
    assert counts_small_deals(running, "2025-01-15")
    assert "without the usual consultation: A lock is closed" in running.channel.last.text


def test_putting_the_file_back_withdraws_the_proposal(running):
    running.restart(own=lower_minimum())
    running.restart()
    assert not counts_small_deals(running, "2025-02-17")
    assert "method" not in running.channel.everything


def test_a_closed_day_takes_effect_at_once_even_beside_a_proposal(running):
    own = lower_minimum()
    running.restart(own=own)
    running.at("2025-01-20 10:00")
    running.restart(own={"own.toml": own["own.toml"] + "\n[schedule]\nclosed = [2025-01-21]"})
    running.at("2025-01-22 16:31")
    assert running.published("ara-cpp", "2025-01-21") is None
    assert "proposed from Fri 14 Feb 2025. Changes to eligibility." in running.channel.last.text
