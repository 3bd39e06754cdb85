"""The auditor's workbook for a period."""

import stat
from datetime import date, datetime
from pathlib import Path

from storage import audit
from tests.notifiers.documents.reading import sheets, workbook_xml
from tests.office import AUDITOR, Seat
from tests.storage.test_releases import DUMPS, as_that_release_left_it

FORMULA = '=HYPERLINK("http://example.invalid","x")'


def columns(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


def review(office, period):
    office.auditor.say(f"audit {period}")
    office.print_all(lambda job: job.draw() if job.name.endswith(".xlsx") else b"")
    return list(office.auditor.files.values())[-1]


def play(office):
    """Tuesday 14 January has one of everything. On Wednesday it is corrected and complained of."""
    office.join(AUDITOR)
    office.load("""
        A1,2025-01-14T09:00,Aldebaran,Bootes,confirmed,gasoil,Rotterdam,Antwerp,2000,3.50,EUR/t,2025-01-17
        A2,2025-01-14T09:05,Aldebaran,Cygnus,confirmed,gasoil,Rotterdam,Antwerp,3000,3.50,EUR/t,2025-01-17
        C1,2025-01-14T09:10,Cygnus,Draco,confirmed,gasoil,Rotterdam,Antwerp,2500,3.60,EUR/t,2025-01-17
        C2,2025-01-14T09:15,Cygnus,Bootes,confirmed,gasoil,Rotterdam,Antwerp,2200,3.70,EUR/t,2025-01-17
        D1,2025-01-14T09:20,Draco,Bootes,confirmed,gasoil,Rotterdam,Antwerp,100,3.50,EUR/t,2025-01-17
        D2,2025-01-14T09:25,Draco,Bootes,confirmed,gasoil,Rotterdam,Antwerp,2100,3.40,EUR/t,2025-01-17
    """)
    office.editor.say(f"reject D2 {FORMULA}")
    office.editor.say("set ghent-antwerp gasoil 3.90 a first thought")
    office.editor.say("set ghent-antwerp gasoil auto")
    office.editor.say("set rotterdam-antwerp gasoil 3.55 Bootes offered twice")
    office.editor.tap("Bids and offers")
    office.at("18:00")
    office.editor.say("publish")
    office.admin.say("publish")
    office.at("2025-01-15 10:00")
    office.editor.say(
        "correct ara-cpp 14/1 fraud exclude C2; set rotterdam-antwerp gasoil 3.52: One was invented."
    )
    office.editor.tap("Publish correction")
    office.admin.tap("Publish correction")
    office.admin.say("rename Cygnus to Deneb")
    office.subscriber.say(f"complain {FORMULA}")
    office.subscriber.tap("No single day")
    office.restart(
        signoff="required", own={"own.toml": 'extends = "ara-cpp"\n[eligibility]\nvolume = { min = 1000 }'}
    )
    office.draco.say("feedback ara-cpp confidential: too small")
    office.set_clock("2025-01-22 17:00")
    office.admin.say("resolve 1 We checked.")


def test_the_review_has_one_of_everything(open_office):
    office = open_office("ara-cpp", signoff="required", second_editor=True)
    play(office)
    data = review(office, "14/1 to 15/1")
    book = sheets(data)

    # By the rules, the mean of the four deals is 14.30 / 4, and without C2 it is 10.60 / 3.
    assert columns(book["Judgements"], "Value", "Outcome", "Public basis", "Private reason") == [
        (3.9, "Replaced or undone", "not given", "a first thought"),
        ("", "Back to the rules", "", ""),
        (3.55, "Published", "bids and offers", "Bootes offered twice"),
        (3.52, "Published in revision 2", "not given", "One was invented."),
    ]
    assert columns(book["Judgements"][2:], "By the rules alone", "Set by", "Day signed by") == [
        (3.58, "Editor #8", "Editor #8 and Admin #9"),
        (3.53, "Editor #8", "Editor #8 and Admin #9"),
    ]
    assert columns(book["Exclusions"], "Deal", "Revision", "Rule", "Decided by") == [
        ("D1", 1, "volume", ""),
        ("D2", 1, "rejected", "Editor #8"),
        ("C2", 2, "rejected", "Editor #8"),
    ]
    assert columns(book["Decisions"], "Deal", "Reason") == [("D2", FORMULA), ("C2", "One was invented.")]
    assert ("value", 3.55, 3.52, "fraud") in columns(book["Corrections"], "Figure", "Was", "Became", "Ground")
    assert columns(book["Late"], "Day", "Published", "Minutes after the cutoff") == [
        (date(2025, 1, 14), datetime.fromisoformat("2025-01-14 18:00"), 90),
        (date(2025, 1, 15), "Not yet", 7 * 24 * 60 + 30),
    ]
    assert columns(book["Complaints"], "Complaint", "Deadlines missed", "Answered by") == [
        (FORMULA, "none", "Admin #9")
    ]
    assert columns(book["Methods"], "Days of notice", "Outcome", "Comments") == [(30, "Not used yet", 1)]
    assert "eligibility.volume.min: 2000 → 1000" in book["Methods"][0]["What changed"]
    assert columns(book["Comments"], "From", "Answered") == [("Draco desk", "Not yet")]
    assert columns(
        book["Companies"], "Company", "Share of input, %", "Share of volume, %", "Deals as counterparty"
    ) == [
        ("Aldebaran", 66.7, 66.7, 0),
        ("Deneb", 33.3, 33.3, 1),
        ("Bootes", 0, 0, 1),
        ("Draco", 0, 0, 1),
    ]
    assert "<f>" not in workbook_xml(data)
    assert "hyperlink " not in workbook_xml(data)

    later = sheets(review(office, "15/1 to 15/1"))
    assert (later["Judgements"], later["Corrections"]) == ([], book["Corrections"])


def test_a_named_port_is_a_decision_and_a_barge_is_no_exclusion_of_a_tanker_report(open_office):
    office = open_office("ara-cpp", "tanker-clean")
    office.join(AUDITOR)
    office.market("3.50", voyage="gasoil,Zorvik,Antwerp")
    office.editor.say("port Zorvik = Rotterdam")
    office.at("2025-01-17 23:00")
    assert office.published("tanker-clean")
    book = sheets(review(office, "14/1 to 17/1"))
    assert (columns(book["Decisions"], "Decision"), book["Exclusions"]) == ([("placed",)], [])


def test_it_gives_the_settings_of_the_period_and_not_those_of_today(ara):
    ara.join(AUDITOR)
    for day, mode, second in (
        (14, "auto", False),
        (15, "window", False),
        (17, "window", True),
        (18, "window", True),
        (25, "auto", False),
    ):
        ara.set_clock(f"2025-01-{day} 11:00")
        with ara.desk() as desk:
            audit.record(desk.tx, "started", {"signoff": mode, "second_editor": second})
    notes = sheets(review(ara, "16/1 to 20/1"))["Notes"]
    assert [row["Text"] for row in notes if row["Note"] == "Sign-off"] == [
        "From 2025-01-15 11:00: window, without a second editor.",
        "From 2025-01-17 11:00: window, with a second editor.",
    ]


def test_it_is_not_sent_to_someone_with_an_interest_or_who_was_shut_out_meanwhile(ara):
    ara.join(AUDITOR, "Cygnus,,Cygnus editor,editor,702,,")
    assert "not for you" in Seat(ara, "702").say("audit 2025").text
    ara.join(",,Cygnus editor,editor,702,,")
    assert "your former one" in Seat(ara, "702").say("audit 2025").text
    assert "Which period?" in ara.auditor.say("audit").text
    ara.auditor.say("audit 2025")
    ara.admin.say("suspend Auditor: the engagement has ended")
    ara.print_all()
    assert ara.auditor.files == {}


def test_the_command_works_on_a_desk_of_the_first_release(cli, monkeypatch):
    url = f"sqlite:///{Path('old.db').resolve()}"
    as_that_release_left_it(DUMPS[0], url)
    monkeypatch.setenv("DATABASE_URL", url)
    period = ("audit", "review", "--from", "2025-01-01", "--to", "2025-01-15")
    cli(*period, "--output", "review.xlsx")
    assert stat.S_IMODE(Path("review.xlsx").stat().st_mode) == 0o600
    book = sheets(Path("review.xlsx").read_bytes())
    assert columns(book["Judgements"], "Value", "Public basis", "Private reason") == [
        (3.7, "not given", "an offer")
    ]
    assert ("value", 3.51, 3.49) in columns(book["Corrections"], "Figure", "Was", "Became")
    assert columns(book["Complaints"], "Complaint", "Standing") == [("a rate looks low", "acknowledged")]
    assert {"disputed", "outlier"} <= {row["Rule"] for row in book["Exclusions"]}

    assert "End --output in .xlsx" in cli(*period, "--output", "review.csv", status=2)
    assert "Cannot write" in cli(*period, "--output", "nowhere/review.xlsx", status=2)
    assert "before it starts" in cli(*period[:-1], "2024-12-31", status=2)
