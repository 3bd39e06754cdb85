"""An editor says what an unknown port means. Every test's desk is also verified and replayed."""

from tests.office import LINE, Seat
from tests.storage.tampering import tamper

UNKNOWN = LINE.replace("Rotterdam", "Zorvik Quay")
ROW = "{},2025-01-{} 09:00,Cygnus,Draco,confirmed,gasoil,{},Antwerp,3000,{},EUR/t,2025-01-18"


def report(office, port="Roterdam", quantity=2500):
    """Quotes keep a port as typed, even if it looks like a slip."""
    return office.aldebaran.report(f'{quantity}t gasoil "{port}"-Antwerp 3.55 EUR/t load 18/01 with Bootes')


def send_file(office, port):
    header = "product,load,discharge,quantity,price,unit,load_date,counterparty"
    office.aldebaran.upload("deals.csv", f"{header}\ngasoil,{port},Antwerp,4000,3.55,EUR/t,2025-01-18,Bootes")


def load_of(office, ref):
    return office.deal(ref).terms.options[0].load


def test_the_editor_is_asked_and_one_tap_counts_the_deal(office):
    ref = report(office)
    assert "cannot count until an editor says where Roterdam is" in office.aldebaran.last.text
    office.bootes.tap("Confirm")
    [asked] = office.editor.about("Unknown port: Roterdam")
    assert ref in asked.text
    assert "Roterdam" in office.editor.say("queue").text
    assert "Unknown ports" in office.editor.say("draft ara-cpp").buttons

    said = office.editor.tap("Rotterdam", on=asked).text
    assert 'From now on, "Roterdam" means Rotterdam.' in said
    assert f"{ref} (2,500 t gasoil, Rotterdam–Antwerp 3.55 EUR/t) fits ara-cpp." in said
    assert office.admin.last.text == 'Answered: "Roterdam" means Rotterdam.'
    assert office.aldebaran.about("An editor has said")
    assert office.bootes.about("An editor has said")
    assert not office.cygnus.messages
    office.at("16:31")
    assert office.rate()["value"] == "3.55"


def test_an_editor_is_asked_about_a_name_once_a_day(office):
    report(office)
    report(office, "ROTERDAM", 4000)
    assert len(office.editor.about("Unknown port")) == 1
    office.editor.say("ports")
    assert office.editor.about("Roterdam: 2 deals")


def test_the_place_can_be_typed_as_an_answer(office):
    ref = report(office, "Zorvik Quay")
    office.editor.tap("Name the place")
    assert "Did you mean Flushing?" in office.editor.say("Vlisingen").text
    office.editor.say("Vlissingen")
    assert load_of(office, ref) == "flushing"


def test_later_lines_and_files_know_the_name_after_a_restart(office):
    office.editor.say("port Zorvik Quay = NLRTM")
    office.restart()
    assert load_of(office, office.aldebaran.report(UNKNOWN)) == "rotterdam"
    send_file(office, "ZORVIK QUAY")
    assert "Rotterdam–Antwerp" in office.aldebaran.tap("Submit all").text
    office.load(ROW.format("A1", 14, "Zorvik quay", "3.60"))
    assert load_of(office, "A1") == "rotterdam"
    assert not office.editor.about("nknown port")


def test_a_card_that_was_drawn_before_the_meaning_is_submitted_with_it(office):
    office.aldebaran.say(LINE.replace("Rotterdam", "Zorvik").replace("3.55", "3.55 EUR/t"))
    office.editor.say('port "Zorvik" = Rotterdam')
    office.aldebaran.tap("Submit")
    assert office.deals()[0].terms.ports == ("rotterdam", "antwerp")


def test_a_file_that_is_sent_again_after_the_meaning_adds_no_deal(office):
    for _ in range(2):
        send_file(office, "Zorvik")
        office.aldebaran.tap("Submit all")
        office.editor.say("port Zorvik = Rotterdam")
    assert [deal.terms.ports for deal in office.deals()] == [("rotterdam", "antwerp")]


def test_a_deal_that_is_reported_again_after_the_meaning_is_recognised(office):
    ref = report(office)
    office.editor.say("port Roterdam = Rotterdam")
    office.aldebaran.say(LINE.replace("Rotterdam", "Roterdam"))
    assert ref in office.aldebaran.last.text


def test_a_changed_meaning_fails_the_audit(cli, open_office):
    office = open_office("ara-cpp")
    office.editor.say("port Roterdam = Rotterdam")
    tamper(office.database, "port_meaning", "UPDATE port_meaning SET place = 'ghent'")
    assert "no longer matches port_meaning" in cli("audit", "verify", status=1)
    tamper(office.database, "port_meaning", "UPDATE port_meaning SET place = 'rotterdam'")


def test_a_meaning_is_corrected_and_taken_back_without_touching_the_other_end(office):
    office.load(ROW.format("A1", 14, "Zorvik", "3.60"))
    assert "Zorvik" in office.editor.last.text
    office.editor.say("port Zorvik = Antwerp")
    office.load(ROW.format("A2", 14, "Zorvik", "3.70"))
    assert "It meant Antwerp before" in office.editor.say("port zorvik = Ghent").text
    assert {deal.terms.ports for deal in office.deals()} == {("ghent", "antwerp")}
    assert "zorvik = Ghent" in office.editor.say("ports").text
    assert "Nothing was changed" in office.editor.say("port Zorvik = Gent").text
    office.editor.say("port Zorvik = unknown")
    assert {deal.terms.ports for deal in office.deals()} == {("Zorvik", "antwerp")}
    assert [record["content"]["place"] for record in office.audit("port_meaning")] == ["antwerp", "ghent", ""]


def test_published_days_stay_as_they_were_and_their_files_are_known_again(office):
    rows = [ROW.format(f"A{day}", day, "Zorvik", f"3.{day}") for day in (14, 15, 16)]
    for row, day, place in zip(rows, (14, 15, 16), (None, "Rotterdam", "Ghent"), strict=True):
        office.at(f"2025-01-{day} 10:00")
        office.load(row)
        if place:
            office.editor.say(f"port Zorvik = {place}")
        office.at("16:31")
    assert [deal.terms.ports[0] for deal in office.deals()] == ["Zorvik", "rotterdam", "ghent"]
    assert office.published("ara-cpp", "2025-01-14")["excluded"] == [{"ref": "A14", "reason": "route"}]
    assert office.rate(day="2025-01-15")["value"] == "3.15"
    assert office.rate(route="ghent-antwerp", day="2025-01-16")["value"] == "3.16"
    assert office.load("\n".join(rows)).known == 3


def test_a_far_price_is_flagged_once_its_port_is_known(office):
    office.start_from("ara-cpp", "rotterdam-antwerp,middle-distillates,2.00")
    ref = report(office)
    office.bootes.tap("Confirm")
    assert not office.editor.about("For your decision")
    office.editor.say("port Roterdam = Rotterdam")
    office.wait(seconds=1)
    assert office.editor.about(f"{ref} · For your decision")


def test_an_editor_cannot_name_a_port_in_a_deal_of_their_own_group(office):
    office.join("Pleiades,Taurus,Pleiades editor,editor,702,,")
    interested, ref = Seat(office, "702"), report(office)
    assert not interested.about("Unknown port")
    assert "another editor must decide" in interested.say("port Roterdam = Amsterdam").text
    office.editor.say("port Roterdam = Rotterdam")
    for place in ("Amsterdam", "unknown"):
        assert "another editor must decide" in interested.say(f"port Roterdam = {place}").text
    assert load_of(office, ref) == "rotterdam"


def test_a_name_that_means_something_else_is_refused(office):
    for text, refusal in [
        ("Botlek = Antwerp", "already means Rotterdam"),
        ("Bootes = Antwerp", "a company on the panel"),
        ("gasoil = Antwerp", "a product"),
        ("ARA = Antwerp", "a range of ports"),
        ("tomorrow = Antwerp", "an everyday word"),
        ("Friday = Antwerp", "an everyday word"),
        ("TBN = Antwerp", "an everyday word"),
        ("2500 = Antwerp", "too short"),
        ("zorvik.example = Antwerp", "looks like a link"),
        ("Zorvik = Atlantis", "not a port or region that I know"),
        ("Zorvik Antwerp", "like: port Roterdam = Rotterdam"),
    ]:
        assert refusal in office.editor.say(f"/port {text}").text
    assert not office.audit("port_meaning")


def test_a_brokers_words_may_start_with_port(open_office):
    office = open_office("dry-bulk")
    line = "Port Hedland-Qingdao 160000t iron ore 9.50 USD/t 25/01 with Bootes"
    assert "Submit" in office.aldebaran.say(line).buttons
    assert "Port Walcott–Qingdao" in office.aldebaran.say("Port Walcott to Qingdao").text


def test_the_command_line_names_lists_and_audits(cli, open_office):
    office = open_office("ara-cpp")
    office.load(ROW.format("A1", 14, "Zorvik Quay", "3.60"))
    assert cli("ports", "--format", "json") == {
        "named": [],
        "unknown": [{"name": "Zorvik Quay", "deals": ["A1"]}],
    }
    assert "I changed 1 open deal" in cli("port", "Zorvik", "Quay", "=", "Rotterdam")
    assert "Zorvik Quay = Rotterdam" in cli("ports")
    assert '"Zorvik Quay" means Rotterdam.' in cli("why", "A1")
