"""An auditor reads the records, and changes nothing. The permissions table has each command."""

import pytest

from engine.errors import BadInput
from tests.office import AUDITOR, LINE


def test_an_invited_auditor_is_taught_only_to_read(ara):
    code = ara.admin.say("invite auditor Vera").text.split()[-1]
    welcome = ara.auditor.say(f"start {code}").text
    assert "joined as auditor" in welcome
    assert "why REF" in welcome
    assert not any(word in welcome for word in ("approve", "subscribe", "complain:", "alert"))
    assert "cannot change anything" in ara.auditor.say(LINE).text


def test_an_auditor_sees_what_an_editor_does_without_the_buttons(ara):
    ara.join(AUDITOR)
    ref = ara.aldebaran.report()
    ara.bootes.say(f"dispute {ref} wrong price")
    ara.editor.say("set ara-cpp rotterdam-antwerp gasoil 3.55 Bootes offered twice")
    assert ara.auditor.messages == []
    card = ara.auditor.say("queue")
    assert ("wrong price" in card.text, card.buttons) == (True, {})
    assert ara.auditor.say("draft").buttons == {}
    ara.auditor.upload("cp.pdf", b"%PDF invented", f"attach {ref}")
    assert ara.auditor.answer.refused
    ara.at("16:31")
    assert "Bootes offered twice" in ara.auditor.say("explain rotterdam-antwerp gasoil").text


def test_an_auditor_belongs_to_no_company(ara):
    ara.join(AUDITOR)
    assert "cannot belong" in ara.admin.say("move Auditor to Bootes").text
    assert "cannot belong" in ara.admin.say("invite auditor Vera, company Bootes").text
    with pytest.raises(BadInput, match="cannot belong"):
        ara.join("Bootes,,Vera,auditor,952,,")
