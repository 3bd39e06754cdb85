"""No code, key or signed link gets into a record, and those that the first release recorded stop working."""

import json
import threading
import zipfile
from hashlib import sha256
from pathlib import Path

import httpx
import pytest
import uvicorn

from bot.incoming import Incoming
from bot.service import Service
from bot.web.server import application, listen
from storage import audit
from storage.database import Database
from tests.end_to_end.site import eventually
from tests.office import HEADER, LINE, Seat
from tests.storage.releases.exposed.make import HERE, link_to, mail_of, send_all
from tests.storage.test_releases import as_that_release_left_it

OLD = json.loads((HERE / "secrets.json").read_text())


def holds(text, secret):
    """Even a part of it, in any case."""
    text, secret = text.lower(), secret.lower()
    return any(secret[start : start + 11] in text for start in range(len(secret) - 10))


@pytest.fixture
def site_of():
    """The real HTTP server, with the pages of e-mail links."""
    running = []

    def start(office):
        listening = listen("127.0.0.1", 0)
        app = application(Service(office.database, office.agency, [mail_of(office)]))
        server = uvicorn.Server(uvicorn.Config(app, log_config=None, lifespan="off", ws="none"))
        thread = threading.Thread(target=server.run, args=([listening],))
        thread.start()
        client = httpx.Client(base_url=f"http://127.0.0.1:{listening.getsockname()[1]}", timeout=120)
        running.append((server, thread, client))
        eventually(lambda: server.started)
        return client

    yield start
    for server, thread, client in running:
        client.close()
        server.should_exit = True
        thread.join()


def path_of(link):
    return link.removeprefix("http://127.0.0.1")


def test_a_code_is_in_no_export_or_pack_however_it_is_sent_and_still_works(office, cli):
    office.aldebaran.report()
    code = office.admin.say("invite admin").text.split()[-1]
    mistyped = f"{code[:7]}0{code[8:]}"
    for text in (
        f"/start {mistyped}",
        f"start {code[:12].lower()}",
        f"start {code[:4]} {code[4:8]}-{code[8:12]} {code[12:]}",
        f"strat {code}",
        f"start{code}thanks",
        f"https://t.me/DeskBot?start={mistyped}",
        f"My code is\n{code.lower()}.",
    ):
        assert "joined" not in office.outsider.say(text).text
    office.outsider.say(f"/start@DeskBot {code}", chat="-1001")
    office.outsider.send("edit", f"start {code}")
    office.draco.say("start K7Q2M9PX 4TWD3HR")
    assert office.audit("received")[-1]["content"]["raw"] == {"text": "start [secret]"}
    for text in (f"start {code}", f"why {code}", f"complain my friend's code {code} fails"):
        office.cygnus.say(text)
    raw = {"message": {"text": "help", "reply_to_message": {"text": f"Send /start {code} to the bot"}}}
    office.intake.handle([(Incoming("telegram", "reply", "text", "801", "801", raw, "help"), None)])
    cli("revoke", code, "ara-cpp", status=2)
    send_all(office)
    office.at("16:31")

    cli("audit", "pack", "--date", "2025-01-14", "--output", "pack.zip")
    with zipfile.ZipFile("pack.zip") as pack:
        packed = pack.read("audit.jsonl").decode()
    assert "This lets in one admin" in packed
    assert not holds(packed, code)
    assert sha256(code.encode()).hexdigest() not in packed, "with it, a part of a code gives away the rest"

    office.outsider.say(f"start {code}")
    assert office.outsider.about("joined as admin")
    assert not holds(cli("audit", "export"), code)
    assert [record["content"]["role"] for record in office.audit("joined")] == ["admin"]


def test_a_key_or_link_is_in_no_record_and_reaches_nobody_else(open_office, cli, site_of):
    office = open_office("ara-cpp", sends_email=True)
    key = cli("keys", "create", "Subscriber").strip()
    ref = office.aldebaran.report(LINE.replace("Bootes", "Eridanus"))
    link = link_to(office, ref)
    cli("keys", "create", key, status=2)
    office.subscriber.say(f"complain {key} does not work, nor does {link}")
    office.aldebaran.upload(f"{key}.pdf", b"%PDF invented", f"attach {ref}")
    office.load(
        f"K1,2025-01-14T09:00,Draco,Cygnus,confirmed,gasoil,Rotterdam,Antwerp,3000,3.5,EUR/t,2025-01-17,{key}",
        HEADER.replace("\n", ",vessel\n"),
    )
    send_all(office)
    assert "does not work" in office.editor.everything
    assert not holds(office.editor.everything, key)

    site = site_of(office)
    cli("audit", "verify")
    assert site.get("/api/v1/reports", headers={"Authorization": f"Bearer {key}"}).status_code == 200
    assert site.get(path_of(link)).status_code == 200
    cli("keys", "revoke", key)
    exported = cli("audit", "export") + cli("deals", "export")
    assert not holds(exported, key)
    assert not holds(exported, link.rpartition(".")[2])
    assert key[:10] in exported, "which tells the keys apart"


def test_the_platforms_secrets_are_masked_and_the_trades_words_are_not(office):
    secrets = {
        "SMTP: 550 Blocked http://desk.example/confirm/{}": "AnyTokenAtAllOfALink",
        "https://desk.example/slack/oauth_redirect?code=1.2&state={}": "ImFiY2RlZiI.aB3dEf.signature",
        "My token is xoxb-{}": "1234-5678-InventedToken",
        "https://api.telegram.org/bot123456789:{}/getMe": "AAinvented_invented-invented_invent",
        "https://hooks.slack.com/actions/{}": "T1/1234/invented",
        "https://t.me/+{}": "InventedChannel1",
        "postgresql://desk:{}@db/desk": "inventedpassword",
        "SLACK_SIGNING_SECRET={}": "0123456789abcdef",
    }
    office.load(
        f"BARGE2345HDEAL67,{office.now},Draco,Cygnus,,gasoil,Rotterdam,Antwerp,3000,3.5,EUR/t,2025-01-17"
    )
    plain = [
        LINE,
        "start of the laycan was wrong",
        "start tomorrow",
        "why BARGE2345HDEAL67",
        "Gesamtbetrachtung Wasserstandsdaten 4000000000000000 2f3a4b5c6d7e8f9a fd_deals_2025.csv AgADqQwAAk5dKUs",
    ]
    with office.desk() as desk:
        audit.record(desk.tx, "remark", {"texts": [text.format(each) for text, each in secrets.items()]})
    for text in plain:
        office.draco.say(text)
    [remark] = office.audit("remark")
    assert [secret for secret in secrets.values() if holds(json.dumps(remark), secret)] == []
    assert [record["content"]["text"] for record in office.audit("received")] == plain


@pytest.fixture
def upgraded(open_office, database_url):
    as_that_release_left_it(HERE / "desk.sql.gz", database_url)
    return open_office("ara-cpp", url=database_url, start="2025-01-15 10:05", sends_email=True)


def test_what_the_first_release_recorded_stops_working_and_the_rest_carries_on(upgraded, site_of):
    for name in ("chat code", "refused code", "mistyped code", "attached code"):
        assert "ask the agency for a new one" in upgraded.outsider.say(f"start {OLD[name]}").text, name
    upgraded.outsider.say(f"start {OLD['private code']}")
    assert upgraded.outsider.about("joined as admin")

    site = site_of(upgraded)
    refused, served = (
        site.get("/api/v1/reports", headers={"Authorization": f"Bearer {OLD[name]}"})
        for name in ("pasted key", "private key")
    )
    assert (refused.status_code, served.status_code) == (401, 200)
    assert "ask the agency for a new one" in refused.text

    link = path_of(OLD["pasted link"])
    # Base64 reads past a stray mark, so the same link has other spellings.
    for spelling in (link, f"{link[:-9]}!!!!{link[-9:]}"):
        page = site.post(spelling, data={"answer": "confirm"})
        assert (page.status_code, "contact the agency" in page.text) == (410, True)
    assert site.get(path_of(OLD["private link"])).status_code == 200
    assert site.get(path_of(link_to(upgraded, OLD["pasted link's deal"]))).status_code == 200

    upgraded.wait(seconds=1)
    [notice] = upgraded.admin.about("no longer work")
    assert all(words in notice.text for words in ("4 invitations", "Subscriber", "1 e-mail link"))

    code = upgraded.admin.say("invite editor").text.split()[-1]
    Database(upgraded.url, lambda: upgraded.now).close()
    assert "joined as editor" in Seat(upgraded, "997").say(f"start {code}").text
    assert len(upgraded.audit("secrets_cancelled")) == 1


def test_a_backup_of_the_first_release_restores_without_its_recorded_codes(cli, open_office):
    as_that_release_left_it(HERE / "desk.sql.gz", "sqlite:///backup.db")
    before = Path("backup.db").read_bytes()
    cli("restore", "backup.db")
    assert Path("backup.db").read_bytes() == before
    office = open_office("ara-cpp", start="2025-01-15 10:05")
    assert "ask the agency for a new one" in office.outsider.say(f"start {OLD['chat code']}").text


def test_a_code_in_an_attached_document_is_cancelled_before_a_pack_can_hold_it(office, cli):
    ref = office.aldebaran.report()
    code = office.admin.say("invite admin").text.split()[-1]
    office.aldebaran.upload("notes.txt", f"start {code}", f"attach {ref}")
    office.at("16:31")
    cli("audit", "pack", "--date", "2025-01-14")
    assert "ask the agency for a new one" in office.outsider.say(f"start {code}").text
