"""A company reads the reports that it reports to."""

from pathlib import Path

import pytest

from bot.desk.desk import agency_of
from bot.settings import load_settings
from engine.errors import BadInput
from storage import copying
from storage.database import Database
from tests.office import LINE, Office, Seat
from tests.storage.releases.dump import REPORTS
from tests.storage.test_releases import DUMPS, as_that_release_left_it

# Weekly, so that a month passes in few publications.
WEEKLY = {"own.toml": 'extends = "ara-cpp"\n[schedule]\nweekday = "tuesday"'}


def reads(seat, report="ara-cpp"):
    return "no subscription" not in seat.say(f"rates {report}").text


def test_a_deal_opens_its_own_report_to_the_whole_company_and_to_nobody_else(office):
    assert "Type deal to report one" in office.bootes.say("rates").text
    ref = office.bootes.report(LINE.replace("Bootes", "Aldebaran"))
    assert not reads(office.bootes)  # it could still be taken back
    office.aldebaran.say(f"confirm {ref}")
    assert reads(office.bootes)
    office.at("2025-01-15 17:00")
    [news] = office.bootes_too.about("can now read")
    assert "ARA barges, clean products, until Thu 13 Feb 2025" in news.text
    assert "3.55" in office.bootes_too.say("rates").text
    assert not reads(office.bootes, "rhine-cpp")
    assert not reads(office.aldebaran)  # it only tapped Confirm
    office.aldebaran.report(LINE.replace("2500", "2600"))
    office.at("2025-01-16 17:00")
    assert reads(office.aldebaran)
    assert not reads(office.pleiades)  # its sister


def test_the_side_that_reports_the_same_deal_second_has_reported_too(ara):
    ara.aldebaran.report()
    ara.bootes.report(LINE.replace("Bootes", "Aldebaran"))
    assert [deal.confirmed_by for deal in ara.deals()] == [("Bootes",)]
    ara.at("16:31")
    assert reads(ara.bootes)
    assert "You reported 1 deal, and 1 counted" in ara.bootes.say("statement").text


def test_what_does_not_count_opens_nothing(ara):
    ara.market(*["3.50"] * 7)
    withdrawn = ara.aldebaran.report()
    ara.bootes.say(f"confirm {withdrawn}")
    ara.aldebaran.say(f"withdraw {withdrawn}")
    rejected = ara.cygnus.report(LINE.replace("2500", "2600"))
    ara.editor.say(f"reject {rejected} it is invented")
    ara.draco.report("bid 2500t gasoil Rotterdam-Antwerp 3.40 load 18/01")
    ara.pleiades.report(LINE.replace("3.55", "4.90"))  # an outlier that nobody confirms
    for _ in ("before the cutoff", "after it"):
        assert not any(map(reads, (ara.aldebaran, ara.cygnus, ara.draco, ara.pleiades)))
        ara.at("16:31")


def test_a_deal_that_is_struck_out_or_fails_later_takes_its_access_with_it(ara):
    invented, fixture = ara.aldebaran.report(), ara.cygnus.report(f"{LINE.replace('2500', '2600')} on subs")
    ara.at("16:31")
    assert reads(ara.aldebaran)
    assert reads(ara.cygnus)
    ara.editor.say(f"correct ara-cpp fraud exclude {invented}: Invented.")
    ara.editor.tap("Publish correction")
    ara.cygnus.say(f"failed {fixture}")
    assert not reads(ara.aldebaran)
    assert not reads(ara.cygnus)
    ara.at("2025-01-15 16:31")
    assert "Aldebaran has no deal that counts" in ara.aldebaran.last.text


def test_an_indication_opens_a_survey(open_office):
    office = open_office("ara-survey", start="2025-01-14 13:00")
    office.cygnus.say("indicate antwerp-amsterdam 4.40-4.60")
    office.at("19:00")
    assert reads(office.cygnus, "ara-survey")
    assert "You gave 1 indication." in office.cygnus.say("statement").text


def test_posts_and_alerts_stop_after_30_days_with_the_reason_and_come_back(open_office):
    office = open_office("ara-cpp", own=WEEKLY)
    broker, group = office.aldebaran, Seat(office, "-55")
    broker.report()
    office.admin.say("rename Aldebaran to Alcyone")
    office.at("16:31")
    broker.say("/subscribe ara-cpp", chat="-55")
    broker.say("alert rotterdam-antwerp gasoil above 3.60")
    office.at("2025-02-13 23:59")
    assert reads(broker)
    assert "11 Feb" in group.everything
    office.at("2025-02-14 00:01")
    assert "Alcyone's access to ara-cpp ended on Thu 13 Feb 2025" in broker.say("rates").text
    broker.say("/rates", chat="-55")
    assert group.last.text == "This chat has no subscription to ara-cpp. An admin can add one."

    office.market("3.70")
    office.at("2025-02-18 16:31")
    assert "18 Feb" not in group.everything
    assert "3.70" not in broker.everything
    assert "from the last 30 days" in broker.last.text
    assert "Type deal" in broker.last.text

    broker.report(LINE.replace("18/01", "27/02"))
    office.at("2025-02-25 16:31")
    assert "25 Feb" in group.everything
    assert [len(broker.about(news)) for news in ("can now read", "can no longer read")] == [2, 1]


def test_an_alert_reaches_a_company_that_reports(ara):
    ara.aldebaran.report()
    ara.at("2025-01-15 10:00")
    ara.aldebaran.say("alert rotterdam-antwerp gasoil above 3.60")
    ara.market("3.70", "3.70")
    ara.at("16:31")
    assert "3.70" in ara.aldebaran.last.text


def test_a_suspended_company_keeps_only_what_it_was_granted(ara):
    ara.bootes.report(LINE.replace("Bootes", "Cygnus"))
    ara.at("16:31")
    ara.admin.say("grant Bootes operations ara-cpp")
    assert "still read ara-cpp" in ara.admin.say("revoke Bootes operations ara-cpp").text
    ara.admin.say("grant Bootes operations ara-cpp")
    ara.admin.say("suspend Bootes: false deals")
    assert "Bootes is suspended from the panel" in ara.bootes.say("rates").text
    assert reads(ara.bootes_too)
    ara.at("2025-01-15 16:31")
    assert [len(seat.about("can no longer read")) for seat in (ara.bootes, ara.bootes_too)] == [1, 0]
    ara.admin.say("reinstate Bootes")
    assert reads(ara.bootes)


def restored(office, name, **settings):
    url = f"sqlite:///{Path(name).resolve()}"
    target = Database(url)
    copying.copy(office.database, target)
    target.close()
    office.database.close()
    return Office(url, office.agency.running, start="2025-01-16 13:10", **settings)


def test_it_is_off_for_an_upgraded_desk_until_its_operator_says_so():
    url = f"sqlite:///{Path('old.db').resolve()}"
    as_that_release_left_it(DUMPS[0], url)
    office = Office(url, REPORTS, start="2025-01-16 13:05")
    assert office.aldebaran.say("rates").text == "This chat has no subscription. An admin can add one."
    office = restored(office, "second.db")
    assert not reads(office.aldebaran)
    office.restart(give_to_get=True)
    assert reads(office.aldebaran)  # by the deals that the first release published
    office = restored(office, "third.db")
    assert reads(office.aldebaran)
    assert [record["content"] for record in office.audit("give_to_get")] == [{"on": True}]
    office.database.close()


def test_it_stays_on_for_a_new_desk_until_its_operator_says_so(ara):
    ara.aldebaran.report()
    ara.at("16:31")
    office = restored(ara, "copy.db")
    assert reads(office.aldebaran)
    office.restart(give_to_get=False)
    office.restart()
    assert not reads(office.aldebaran)
    office.wait()
    assert "the agency has stopped" in office.aldebaran.last.text
    office.close()


def test_the_setting():
    def chosen(value):
        return agency_of(load_settings({"FREIGHTDESK_GIVE_TO_GET": value})).give_to_get

    assert [chosen(value) for value in ("ON", "off", "")] == [True, False, None]
    with pytest.raises(BadInput, match="FREIGHTDESK_GIVE_TO_GET: it should be 'on' or 'off'"):
        chosen("yes")
