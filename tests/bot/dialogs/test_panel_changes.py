"""Companies are renamed and leave, and people move."""

import pytest

from bot.desk.panel import membership
from bot.desk.subscribers import keys
from bot.reading.files import read_panel
from engine.errors import BadInput
from tests.office import LINE, PANEL


def imported(office, data, **options):
    with office.desk() as desk:
        return membership.import_panel(desk, read_panel(data).whole("panel"), **options)


def roster(office):
    with office.desk() as desk:
        return membership.roster(desk)


def test_a_renamed_company_keeps_its_requests_deals_and_record(open_office, database_url):
    office = open_office("ara-cpp", url=database_url)
    office.bootes.report(LINE.replace("Bootes", "Cygnus").replace("3.55", "3.50"))
    office.at("16:31")
    office.at("2025-01-15 10:00")
    asked = office.aldebaran.report()
    own = office.bootes.report(LINE.replace("Bootes", "Cygnus").replace("3.55", "3.60"))
    assert "now called Arcturus" in office.admin.say("rename Bootes to Arcturus").text

    office.bootes.tap("Confirm")
    assert office.deal(asked).confirmed_by == ("Arcturus",)
    assert all(ref in office.bootes_too.say("mydeals").text for ref in (asked, own))
    office.bootes.say(f"amend {own} 3.65")
    office.bootes.tap("Submit")
    assert office.aldebaran.report() == asked  # the old name still means it
    assert office.aldebaran.report(LINE.replace("Bootes", "Arcturus")) == asked
    office.cygnus.say(f"dispute {own} v2 wrong price")
    assert "Arcturus, last 90 days: 2 reported" in office.editor.about(own)[-1].text
    assert "Leave it out" in office.editor.say("comment Bootes paid up.").text
    office.at("16:31")
    assert office.rate()["value"] == "3.55"
    office.admin.say("rename Arcturus to Bootes")  # and both days still replay


def test_a_renamed_company_stays_suspended_and_in_its_group(office):
    office.join("Orion,,,,,,", "Draco,Orion,,,,,")
    office.admin.say("suspend Cygnus: warned twice")
    office.admin.say("rename Cygnus to Deneb")
    office.admin.say("rename Orion to Rigel")
    assert "Deneb is suspended" in office.cygnus.say(f"deal {LINE}").text
    assert "Draco (Rigel)" in roster(office)
    assert imported(office, PANEL).added == []


def test_a_renamed_company_cannot_back_its_own_far_price(office):
    office.start_from("ara-cpp", "rotterdam-antwerp,middle-distillates,3.50")
    for day, names in (("14", ("Cygnus", "Deneb")), ("15", ("Deneb", "Albireo"))):
        office.at(f"2025-01-{day} 10:00")
        other = "Draco" if day == "14" else "Bootes"
        ref = office.cygnus.report(LINE.replace("3.55", "5.00").replace("Bootes", other))
        getattr(office, other.lower()).say(f"confirm {ref}")
        office.at("16:31")
        office.admin.say("rename {} to {}".format(*names))
        assert office.rate()["value"] == "3.50"


@pytest.mark.parametrize("name", ["Draco", "draco.", "Bootes"])
def test_no_company_can_take_anothers_name_present_or_former(office, name):
    office.admin.say("rename Bootes to Arcturus")
    assert "cannot share a name" in office.admin.say(f"rename Cygnus to {name}").text


def test_a_file_that_may_rename_a_company_is_refused_and_says_what_to_do(office):
    with pytest.raises(BadInput, match='panel rename "Bootes" "Arcturus"'):
        imported(office, PANEL.replace(b"Bootes,", b"Arcturus,"))


def test_two_spellings_never_merge_silently(office):
    header = b"company,name,telegram_id\n"
    with pytest.raises(BadInput, match='"Nordoil" is too like "Nord Oil" in row 2'):
        imported(office, header + b"Nord Oil,One,11\nNordoil,Two,12\n")
    imported(office, header + b"Nord Oil,One,11\nnord oil.,Two,12\n")
    with pytest.raises(BadInput, match=r"Row 2: .* is too like"):
        imported(office, header + b"Nordoil,Three,13\n")
    assert "is too like" in office.admin.say("invite member Nordoil").text


EDITED = (
    PANEL.replace(b"Bootes,,Bootes operations,member,202,,\n", b"")
    .replace(b"Pleiades,Taurus", b"Pleiades,")
    .replace(b"Cygnus desk,member", b"Cygnus desk,editor")
    + b"Fornax,,Fornax desk,member,501,,\n"
)


def test_an_import_says_what_it_adds_changes_and_finds_absent_and_a_dry_run_does_none_of_it(office):
    before = roster(office)
    planned = imported(office, EDITED, dry_run=True, remove_absent=True)
    assert roster(office) == before
    assert planned.added == ["the company Fornax", "#11 Fornax desk, member of Fornax"]
    assert planned.changed == [
        "#4 Cygnus desk: role from member to editor",
        "Pleiades: group from Taurus to none",
    ]
    assert planned.absent == ["#3 Bootes operations, member of Bootes"]
    assert imported(office, EDITED) == planned
    again = imported(office, EDITED)
    assert (again.added, again.changed, again.absent) == ([], [], planned.absent)


def test_a_file_without_a_group_column_leaves_the_groups_alone(office):
    assert imported(office, b"company\nAldebaran\n").changed == []


def test_a_person_whose_row_was_deleted_gets_no_more_deals(office):
    imported(office, EDITED, remove_absent=True)
    office.aldebaran.report()
    assert not office.bootes_too.messages
    assert "open only to its panel" in office.bootes_too.say("pending").text
    assert "Confirm" in office.bootes.last.buttons


def test_an_import_never_removes_every_admin(office):
    with pytest.raises(BadInput, match="no admin"):
        imported(office, b"company\nAldebaran\n", remove_absent=True)


def test_removing_asks_first_and_ends_chats_keys_and_posts(office):
    office.subscriber.say("subscribe ara-cpp")
    with office.desk() as desk:
        key = keys.create(desk, membership.find_person(desk, "Subscriber"))
    office.admin.say("remove Subscriber")
    assert any("Subscriber" in line for line in roster(office))
    office.admin.tap("Yes, remove")
    office.at("16:31")
    assert not office.subscriber.about("Audit")
    with office.desk() as desk:
        assert keys.holder(desk, key) is None
    assert "cannot remove yourself" in office.admin.say("remove Admin: yes").text


def test_a_removed_company_leaves_its_deals_and_comes_back_still_suspended(office):
    office.cygnus.report()
    invitation = office.admin.say("invite member Cygnus").text
    office.admin.say("suspend Cygnus: warned twice")
    office.admin.say("remove Cygnus: yes")
    assert "Welcome" not in office.outsider.say(invitation[invitation.index("start ") :]).text
    assert not any("Cygnus" in line for line in roster(office))
    office.at("16:31")
    assert office.rate()["value"] == "3.55"
    imported(office, PANEL)
    assert "Cygnus, suspended" in roster(office)


def test_a_person_who_moves_loses_the_old_companys_deals_and_cards(office):
    ref = office.aldebaran.report()
    card = office.bootes_too.say(LINE.replace("Bootes", "Draco"))
    assert "member of Cygnus" in office.admin.say("move Bootes operations to Cygnus").text
    assert "You have no deal" in office.bootes_too.tap("Confirm").text
    assert "was cancelled" in office.bootes_too.tap("Submit", on=card).text
    office.bootes.say(f"confirm {ref}")
    assert "Confirmed by" not in office.bootes_too.everything


def test_a_company_moves_between_groups(office):
    office.admin.say("move Bootes to group Taurus")
    assert "the principals are one company or group" in office.aldebaran.say(LINE).text
    office.admin.say("move Bootes to none")
    assert "⚠" not in office.aldebaran.say(LINE).text


def test_an_admins_command_is_not_taken_as_the_reason_that_was_asked_for(office):
    ref = office.aldebaran.report()
    office.admin.say(f"approve {ref}")
    assert "is suspended" in office.admin.say("suspend Cygnus: warned twice").text
    assert office.deal(ref).status == "unconfirmed"


def test_a_company_that_joins_a_group_cannot_back_its_own_far_price(office):
    office.start_from("ara-cpp", "rotterdam-antwerp,middle-distillates,3.50")
    office.draco.say(
        f"confirm {office.cygnus.report(LINE.replace('3.55', '5.00').replace('Bootes', 'Draco'))}"
    )
    office.at("16:31")
    office.admin.say("move Cygnus to group Taurus")
    office.aldebaran.report(LINE.replace("3.55", "5.05"))
    office.at("2025-01-15 16:31")
    assert office.rate()["value"] == "3.50"


def test_a_reporter_who_is_removed_and_invited_to_the_other_side_cannot_confirm(office):
    ref = office.cygnus.report()
    office.admin.say("remove Cygnus desk: yes")
    invitation = office.admin.say("invite member Bootes").text
    office.cygnus.say(invitation[invitation.index("start ") :])
    assert "your own side" in office.cygnus.say(f"confirm {ref}").text
