"""Comments on a change of method are answered, and published with it unless they are confidential."""

import pytest

from storage import audit
from tests.office import Seat

PROPOSAL = {"own.toml": 'extends = "ara-cpp"\n[eligibility]\nvolume = { min = 1000 }'}


@pytest.fixture
def consulting(ara):
    ara.at("2025-01-15 10:00")
    ara.restart(own=PROPOSAL)
    return ara


def adopt(office):
    office.admin.say("adopt ara-cpp small parcels cannot wait")
    office.at("16:31")
    return office.channel.last.text


def test_a_comment_goes_out_once_with_its_answer_and_the_change(consulting):
    assert "will be published" in consulting.cygnus.say("feedback ara-cpp 1,000 t is too small").text
    consulting.editor.tap("Answer")
    assert "Leave it out" in consulting.editor.say("Cygnus is mistaken.").text
    consulting.editor.say("A third of the deals are that size.")
    assert "A third of the deals" in consulting.cygnus.last.text
    assert "answered already" in consulting.admin.say("respond 1 no").text
    consulting.at("2025-01-16 10:00")
    assert "too small" not in consulting.channel.everything + consulting.draco.say("consultation").text

    said = "“1,000 t is too small” The agency's answer: A third of the deals are that size."
    assert said in adopt(consulting)
    assert said in consulting.published("ara-cpp")["notices"][1]
    assert said in consulting.draco.say("consultation").text
    consulting.at("2025-01-17 16:31")
    assert consulting.channel.everything.count(said) == 1
    assert "Cygnus" not in consulting.channel.everything + consulting.draco.everything
    assert "published already" in consulting.cygnus.tap("Keep it confidential").text


def test_what_is_confidential_or_names_a_company_stays_unpublished(consulting):
    consulting.cygnus.say("feedback ara-cpp Confidential: we ship secret parcels")
    consulting.draco.say("feedback ara-cpp so do we, secretly")
    assert "no comment 2" in consulting.editor.say("withhold 2").text
    consulting.draco.tap("Keep it confidential")
    consulting.subscriber.say("feedback ara-cpp it is a secret gift to Bootes")
    with consulting.desk() as desk:  # as the first release stored one
        audit.record(desk.tx, "feedback", {"report": "ara-cpp", "version": 2, "by": "Old", "text": "secret"})
    for number in range(1, 5):
        consulting.editor.say(f"respond {number} Answer number {number}.")
    post = adopt(consulting)
    assert [number for number in range(1, 5) if f"Answer number {number}" in post] == [3]
    assert "secret" not in post + consulting.aldebaran.say("consultation").text
    assert "Answer number 1" in consulting.cygnus.everything


def test_an_unanswered_comment_is_owned_up_to_and_follows_later(consulting):
    consulting.editor.say("feedback ara-cpp too small")
    assert "another editor" in consulting.editor.say("respond 1 agreed").text
    assert "Still to be answered and published: 1 comment" in adopt(consulting)
    consulting.at("2025-01-22 10:01")
    assert consulting.admin.about("Unanswered comment 1")
    consulting.admin.say("respond 1 We will watch it.")
    consulting.at("16:31")
    assert "We will watch it." in consulting.channel.last.text


def test_neither_a_signature_nor_a_greeting_publishes_the_authors_first_name(consulting):
    consulting.join("Cygnus,,Pieter Voss,member,302,,")
    Seat(consulting, "302").say("feedback ara-cpp It is too small. Regards, Pieter")
    assert '"Pieter" shows who commented' in consulting.editor.say("respond 1 Dear Pieter, it is not.").text
    assert "only its answer will be published" in consulting.editor.say("respond 1 It is not.").text
