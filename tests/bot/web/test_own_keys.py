"""A subscriber gets a sign-in link and an API key from their own chat."""

import json
import re
from pathlib import Path

from tests.bot.web.visiting import hidden_fields, link, text_of


def make_key(web):
    made = web.post("/keys", data=hidden_fields(web.get("/keys"), "/keys"))
    return re.search(r"fd_[\w-]{43}", made.text)[0]


def status(web, key):
    return web.get("/api/v1/reports", headers={"Authorization": f"Bearer {key}"}).status_code


def test_a_link_opens_the_rates_for_a_month_and_not_the_editors_page(office, web):
    path = link(office.subscriber, "page")
    assert web.get("/rates").status_code == 401
    assert web.post(path).headers["Location"] == "/rates"
    assert [web.get(each).status_code for each in ("/rates", "/desk", path)] == [200, 403, 410]
    office.set_clock("2025-02-12 10:00")
    assert "Rhine barges" in text_of(web.get("/rates"))
    office.set_clock("2025-02-13 10:01")
    assert web.get("/rates").status_code == 401


def test_a_key_is_shown_once_is_stored_nowhere_and_only_its_owner_revokes_it(office, web):
    path = link(office.subscriber, "key new")
    assert web.post(path).headers["Location"] == "/keys"
    first, second = make_key(web), make_key(web)
    assert first not in web.get("/keys").text
    assert f"Your new API key {second[:10]}" in office.subscriber.last.text

    assert "None of your keys" in office.editor.say(f"key revoke {first[:10]}").text
    assert (status(web, first), status(web, second)) == (200, 200)
    office.subscriber.say("key")
    assert "is revoked" in office.subscriber.tap(f"Revoke {first[:10]}").text
    assert (status(web, first), status(web, second)) == (401, 200)
    web.post("/keys", data=hidden_fields(web.get("/keys"), "/keys") | {"revoke": second[:10]})
    assert status(web, second) == 401

    # Packs, exports and backups are all made from the database.
    stored = b"".join(file.read_bytes() for file in Path().glob("freightdesk.db*")).decode("latin-1")
    assert first[:10] in stored
    secrets = (first[10:], second[10:], path.rpartition("/")[2], web.cookies["freightdesk_session"])
    assert [secret for secret in secrets if secret in stored + json.dumps(office.audit())] == []


def test_neither_a_key_nor_a_form_without_its_token_makes_a_key(office, web, cli):
    web.post("/rates", data={"key": cli("keys", "create", "Subscriber").strip()})
    assert [web.get(path).status_code for path in ("/rates", "/keys")] == [200, 401]
    web.post(link(office.subscriber, "page"))
    assert web.post("/keys").status_code == 403
    assert len(office.audit("key_created")) == 1

    web.post("/sign-out", data=hidden_fields(web.get("/rates"), "/sign-out"))
    assert web.get("/rates").status_code == 401
