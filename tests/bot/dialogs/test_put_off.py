"""What a message puts off is stored, and done before anyone can miss it. `post` gives the scheduler no turn."""

from decimal import Decimal
from threading import Thread

import pytest
from sqlalchemy import event

from bot.desk import due, sittings
from bot.desk.deals import arrivals, left_out, typos
from bot.dialogs.member import batches
from bot.incoming import Incoming
from storage import audit, company_events, deals, panel, timers
from storage.names import company_names
from storage.tables import Renaming
from tests.end_to_end.site import eventually
from tests.office import LINE, local

HEADER = "ref,product,load,discharge,quantity,price,unit,load_date,counterparty\n"
SISTERS = LINE.replace("Bootes", "Pleiades")


def submit(seat, line=LINE, button="Submit"):
    seat.post(line)
    seat.post(seat.last.buttons[button], "tap")


def submit_all(seat, count=12):
    """Barges at 3.50, 3.51 and so on. Gives the buttons of the list."""
    rows = (
        f"A{n},gasoil,Rotterdam,Antwerp,{2000 + n},3.{50 + n},EUR/t,2025-01-18,Bootes\n" for n in range(count)
    )
    buttons = seat.upload("deals.csv", HEADER + "".join(rows)).buttons
    seat.post(buttons["Submit all"], "tap")
    return buttons


def flags(office):
    return [(record["content"]["deal_id"], record["content"]["test"]) for record in office.audit("flag")]


def once_before(monkeypatch, module, name, meanwhile):
    """Something happens while the desk calculates. It would wait for ever, were the writer lock held."""
    calculate = getattr(module, name)

    def first(*arguments):
        monkeypatch.setattr(module, name, calculate)
        meanwhile()
        return calculate(*arguments)

    monkeypatch.setattr(module, name, first)


def fail(*_):
    raise RuntimeError("A fault that the test has made.")


def test_a_deal_is_examined_after_its_receipt_even_across_a_restart(office):
    submit(office.aldebaran, SISTERS)
    assert ("Received" in office.aldebaran.last.text, flags(office)) == (True, [])
    office.restart()
    office.wait()
    assert flags(office) == [(1, "affiliated")]
    assert "The principals are of one group" in office.editor.last.text


@pytest.mark.parametrize("command", ["queue", "draft ara-cpp", "deals ara-cpp"])
def test_an_editor_never_sees_a_deal_that_awaits_its_examination(office, command):
    submit(office.aldebaran, SISTERS)
    office.editor.post(command)
    assert flags(office) == [(1, "affiliated")]


def test_of_two_deals_that_are_examined_together_only_the_second_is_the_repeat(office):
    submit(office.aldebaran)
    submit(office.aldebaran, button="Second barge")
    office.wait()
    assert flags(office) == [(2, "duplicate")]


def test_a_deal_is_late_by_its_arrival_and_not_by_its_examination(office):
    for time, line in (("16:20", LINE), ("16:28", LINE.replace("2500", "2600"))):
        office.set_clock(time)
        submit(office.aldebaran, line)
    office.set_clock("16:31")
    due.publish_due(office.database, office.agency)
    assert flags(office) == [(2, "late")]


def test_a_long_list_lets_others_in_and_counts_whole_at_the_cutoff(open_office, database_url):
    office = open_office("ara-cpp", url=database_url)
    office.set_clock("16:20")
    submit_all(office.aldebaran)
    office.cygnus.post("help")
    assert 0 < len(office.deals()) < 12
    office.restart()
    office.set_clock("16:31")
    due.publish_due(office.database, office.agency)
    assert [deal.reported_at for deal in office.deals()] == [local("2025-01-14 16:20")] * 12
    assert (office.rate()["deals"], office.rate()["value"]) == (12, "3.56")  # the mean is 3.555
    assert {record["actor"] for record in office.audit("deal")} == {"telegram:101"}
    assert len(office.aldebaran.about("Submitted 12 deals")) == 1


@pytest.mark.parametrize("published_at", ["16:30:01", "16:35"])
def test_a_list_whose_step_failed_once_counts_whole_at_the_cutoff(office, monkeypatch, published_at):
    office.set_clock("16:29:30")
    submit_all(office.aldebaran, 6)
    once_before(monkeypatch, batches, "_submit", fail)
    office.wait()
    office.set_clock(published_at)
    due.publish_due(office.database, office.agency)
    assert office.rate()["deals"] == 6


def test_a_list_that_keeps_failing_holds_up_no_publication_and_loses_no_deal(office, monkeypatch):
    office.set_clock("16:29:30")
    submit_all(office.aldebaran, 6)
    with monkeypatch.context() as broken:
        broken.setattr(batches, "_submit", fail)
        office.at("16:31")
    assert office.rate()["deals"] == 1
    office.wait(minutes=1)
    assert len(office.deals()) == 6


def test_an_examination_that_failed_once_comes_before_the_publication(office, monkeypatch):
    office.set_clock("16:29:30")
    submit(office.aldebaran, SISTERS)
    once_before(monkeypatch, arrivals, "_habits", fail)
    office.wait()
    office.set_clock("16:35")
    due.publish_due(office.database, office.agency)
    assert (1, "affiliated") in flags(office)


def test_a_members_next_message_comes_after_their_whole_list(office):
    buttons = submit_all(office.aldebaran)
    office.aldebaran.post(buttons["Cancel all"], "tap")
    assert len(office.deals()) == 12
    assert "None of those cards is open" in office.aldebaran.last.text


@pytest.mark.parametrize(("words", "value"), [("reject {}: Not real.", "3.50"), ("help", "3.55")])
def test_a_decision_while_the_cutoff_is_calculated_is_in_the_publication(office, monkeypatch, words, value):
    office.aldebaran.report(LINE.replace("3.55", "3.50"))
    ref = office.cygnus.report(LINE.replace("3.55", "3.60"))
    once_before(monkeypatch, sittings, "assess", lambda: office.editor.post(words.format(ref)))
    office.at("16:31")
    assert office.rate()["value"] == value


def test_a_price_that_comes_while_the_day_is_studied_is_set_aside_in_the_next_run(open_office, monkeypatch):
    office = open_office("ara-cpp")
    office.start_from("ara-cpp", "rotterdam-antwerp,middle-distillates,3.50")
    office.aldebaran.report()
    once_before(
        monkeypatch, left_out, "assess_rates", lambda: submit(office.cygnus, LINE.replace("3.55", "35.5"))
    )
    office.wait()
    with office.database.read() as tx:
        assert timers.find(tx, "outliers", "ara-cpp")
    before = len(office.cygnus.messages)
    office.wait()
    assert len(office.cygnus.messages) == before + 1
    assert office.deals()[1].terms.options[0].price == Decimal("35.5")


def test_a_deal_costs_no_more_statements_on_a_full_day(office):
    office.start_from("ara-cpp", "rotterdam-antwerp,middle-distillates,3.50")
    office.draco.report()
    statements, counts = [], []
    event.listen(office.database.engine, "before_cursor_execute", lambda *_: statements.append(1))
    for seat in (office.aldebaran, office.cygnus):
        statements.clear()
        submit(seat)
        counts.append(len(statements))
        office.market(*["3.50"] * 30)
    assert counts[0] == counts[1] < 70


def test_what_was_read_is_forgotten_with_a_rollback(database):
    with database.write("test") as tx:
        head = audit.head(tx)
        with tx.savepoint() as part:
            audit.seal(tx, Renaming(old_name="Draco", new_name="Dorado"))
            assert company_names(tx).present("Draco") == "Dorado"
            part.rollback()
        assert (company_names(tx).present("Draco"), audit.head(tx)) == ("Draco", head)


def test_an_accounts_change_is_forgotten_with_a_rollback(office):
    with office.database.write("test") as tx:
        account = panel.account(tx, "telegram", office.aldebaran.user)
        with tx.savepoint() as part:
            panel.change(tx, account, awaiting="withdraw")
            part.rollback()
        assert account.awaiting is None


def test_a_deal_that_is_amended_often_is_still_compared_with_the_companys_others(office):
    office.aldebaran.report()
    ref = office.aldebaran.report(LINE.replace("2500", "2600"))
    for quantity in range(2601, 2601 + typos.OWN_PRICES):
        card = office.aldebaran.say(f"amend {ref} {quantity}t")
        office.aldebaran.tap(next(iter(card.buttons)), card)
    assert office.deal(ref).terms.quantity == quantity
    assert "far from" in office.aldebaran.say(f"amend {ref} 35.5").text


def test_a_price_is_compared_with_the_companys_own_after_many_deals_on_other_routes(office):
    office.aldebaran.report()
    voyage = f"{office.now.isoformat()},Aldebaran,Bootes,confirmed,gasoil,Rotterdam,Amsterdam"
    rows = (f"A{n},{voyage},{2000 + n},3.50,EUR/t,2025-01-18" for n in range(company_events.LATEST))
    office.load("\n".join(rows))
    assert "far from" in office.aldebaran.say(LINE.replace("3.55", "35.5")).text


def test_timers_give_way_to_a_writer_that_waits(office, monkeypatch):
    order, writer = [], Thread(target=office.cygnus.post, args=["help"])

    def slow(desk, subject):
        order.append((subject, audit.head(desk.tx).seq))
        if subject == "1":
            writer.start()
            eventually(lambda: office.database.turns.is_awaited)

    monkeypatch.setitem(due.TIMERS, "slow", slow)
    with office.database.write("test") as tx:
        for subject in "123":
            timers.start(tx, "slow", subject, tx.now)
        head = audit.head(tx).seq
    due.run_timers(office.database, office.agency)
    writer.join()
    assert order == [("1", head), ("2", head + 1), ("3", head + 1)]


def test_a_row_of_a_list_reads_no_more_deals_as_the_list_grows(office, monkeypatch):
    read, sizes = deals._read, []
    monkeypatch.setattr(deals, "_read", lambda tx, ids: sizes.append(len(ids)) or read(tx, ids))
    submit_all(office.aldebaran, 30)
    while due._run(office.database, office.agency, [batches.TIMER]):
        pass
    assert max(sizes) == typos.OWN_PRICES
    assert len(office.deals()) == 30


def test_a_company_that_is_suspended_in_a_batch_is_refused_in_the_same_batch(office):
    seats = [(office.cygnus, LINE), (office.admin, "suspend Cygnus: a test"), (office.cygnus, LINE)]
    batch = [
        (Incoming("telegram", f"batch-{n}", "text", seat.user, seat.user, {}, text), None)
        for n, (seat, text) in enumerate(seats)
    ]
    assert [answer.refused for answer in office.intake.handle(batch)] == [False, False, True]
    assert "Cygnus is suspended" in office.cygnus.last.text


def test_a_refused_answer_leaves_its_question_open_within_a_batch(office):
    office.aldebaran.post(LINE.replace(" 3.55", ""))
    user = office.aldebaran.user
    batch = [
        (Incoming("telegram", f"batch-{n}", "text", user, user, {}, text), None)
        for n, text in enumerate(["/confirm K7Q2M", "3.55"])
    ]
    assert [answer.refused for answer in office.intake.handle(batch)] == [True, False]
    assert "Is this right?" in office.aldebaran.last.text
