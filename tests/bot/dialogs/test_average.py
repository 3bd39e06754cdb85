"""`average` as a conversation, and saved averages. All figures are invented."""

from datetime import date
from pathlib import Path

from bot.desk import due
from bot.desk.subscribers import saved_averages
from storage import timers

RATE = "rdam-antwerp gasoil"


def news(office):
    while due.run_timers(office.database, office.agency):
        pass
    return [shown.message.parts[0].text for shown in office.subscriber.about('Your average "')]


def correct(office, value, route="rotterdam-antwerp"):
    office.editor.say(f"correct ara-cpp 14/1 calculation set {route} gasoil {value}: A wrong sum.")
    office.editor.tap("Publish correction")


def test_what_is_missing_is_asked_and_the_terms_are_kept(office):
    office.market("3.50", "3.50")
    office.at("16:31")
    reader = office.subscriber
    assert 'cannot read "0.25"' in reader.say(f"average {RATE} january 0.25").text
    assert "ends before it begins" in reader.say(f"average {RATE} 15 jan to 14 jan").text
    assert "less 1.02: 2.4800" in reader.say(f"average {RATE} since 14 jan -1.02").text
    assert reader.say("average +0.25 x 2500t").text == "Which report?"
    assert reader.tap("ARA barges, clean products").text == "Which rate?"
    assert "Over which period?" in reader.tap("R'dam–Antwerp, middle distillates").text
    assert "Total so far for 2,500 t: 9,375.00 EUR" in reader.tap("January 2025").text
    reader.say(f"average {RATE}")
    assert "How many publications" in reader.say("around 15/01").text
    assert "2 publications are still to come, the last for Thu 16 Jan" in reader.tap("3 days").text
    reader.tap("Save")
    assert 'Saved as "Antwerp cargo"' in reader.say("Antwerp cargo").text
    assert "3 publications around Wed 15 Jan" in reader.say("average antwerp CARGO").text
    assert "another average called" in reader.say(f"average {RATE} january as antwerp cargo").text
    reader.say(f"average {RATE}")
    assert "Antwerp cargo" in reader.say("averages").text, "another command is no answer"
    old = reader.last
    assert "is removed" in reader.tap("Remove 1").text
    reader.say(f"average rdam-antwerp 1-20 jan +0.25 x 2500t as {'A long name ' * 3}")
    assert "Saved as" in reader.tap("R'dam–Antwerp, middle distillates").text
    assert "no such saved average" in reader.tap("Remove 1", on=old).text


def test_a_saved_average_is_told_when_final_and_when_changed_but_only_to_a_subscriber(
    open_office, monkeypatch
):
    monkeypatch.setattr(saved_averages, "BATCH", 1)
    office = open_office("ara-cpp", signoff="required")
    office.market("3.50", "3.50")
    office.subscriber.say(f"average {RATE} 14-15 jan +0.25 as Cargo")
    office.subscriber.say("average ghent-antwerp naphtha 14-15 jan as Idle")
    office.at("16:31")
    office.editor.say("publish ara-cpp")
    office.at("2025-01-15 10:00")
    office.market("3.61", "3.61")
    office.at("2025-01-17 10:00")
    assert news(office) == [], "the last day is over, but it is not signed"
    assert "Not final: one publication" in office.subscriber.say("average Cargo").text
    office.editor.say("publish ara-cpp")
    assert news(office) == [
        'Your average "Cargo" is final: 3.8050 EUR/t.',
        'Your average "Idle" has no price.',
    ]
    correct(office, "4.00", "flushing-ghent")
    assert len(news(office)) == 2
    office.admin.say("revoke Subscriber ara-cpp")
    correct(office, "3.52")
    assert len(news(office)) == 2
    assert "3.8" not in office.subscriber.say("averages").text
    office.admin.say("grant Subscriber ara-cpp")
    office.editor.say("draft ara-cpp")
    office.editor.say("publish ara-cpp")
    assert news(office)[2:] == [
        'Your average "Cargo" has changed after a correction, from 3.8050 to 3.8150 EUR/t.'
    ]


def test_an_import_makes_an_average_final_and_a_long_one_sends_its_days_as_a_file(office, cli):
    def load(first, *options):
        days = office.agency.catalogue.report("ara-cpp").schedule.days(first, date(2024, 12, 31))
        rows = (f"{day},3.00,{'' if day.day == 30 else '2.00'}" for day in days)
        Path("old.csv").write_text("\n".join(["date,Rotterdam-Antwerp gasoil,Cross harbour gasoil", *rows]))
        return cli("history", "import", "old.csv", "--report", "ara-cpp", *options)

    load(date(2024, 12, 2))
    said = office.subscriber.say("average cross harbour gasoil december").text
    assert "Not final: this desk has no record of 30 Dec." in said, "the row may have been forgotten"
    assert "Confirmed 1 gap" in load(date(2024, 12, 2), "--complete")
    assert "Nothing changed" in load(date(2024, 12, 2), "--complete")
    [record] = office.audit("history_gaps_confirmed")
    assert "2024-12-30" in str(record)
    said = office.subscriber.say("average cross harbour gasoil december").text
    assert all(part in said for part in ("2.0000 EUR/t, from 19 days", "Final:", "no value on 30 Dec"))
    office.market("4.00", "4.00", voyage="gasoil,Ghent,Antwerp")
    office.at("16:31")
    said = office.subscriber.say("average ghent-antwerp gasoil 30 dec to 14 jan").text
    assert "no record of 10 days from 30 Dec 2024" in said, "only other rates were imported"
    assert "has no record of" in office.subscriber.say(f"average {RATE} 1 sep to 31 dec as Autumn").text
    load(date(2024, 9, 1))
    with office.desk() as desk:  # the command line has set the timer by the real clock
        timers.find(desk.tx, saved_averages.TIMER, "ara-cpp").due_at = office.now
    assert news(office) == ['Your average "Autumn" is final: 3.0000 EUR/t.']
    office.subscriber.tap("Show the days")
    [file] = office.subscriber.files.values()
    assert file.splitlines()[1:2] == [b"2024-09-02,3.00,1,imported"]
    assert len(file.splitlines()) == 1 + 21 + 23 + 21 + 20


def test_a_group_gets_averages_only_of_its_own_reports(office):
    def said_in(chat):
        office.subscriber.post(f"/average {RATE} january", chat=chat)
        return type(office.channel)(office, chat).last

    assert "no average yet" in said_in("-1001").text
    assert said_in("-1001").buttons == {}
    assert "no subscription" in said_in("-1002").text
