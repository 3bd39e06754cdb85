import socket

import httpx
from sqlalchemy.exc import OperationalError

from bot.desk.publications.printing import Press
from bot.web import pages, rates
from tests.end_to_end.site import eventually


def kind(reply):
    return reply.status_code, reply.headers["content-type"].partition(";")[0]


def test_a_person_gets_a_page_and_a_program_gets_json(api, key, market, monkeypatch):
    api.headers["Cookie"] = f"freightdesk_key={key}"
    assert (api.get("/").headers["Location"], api.head("/healthz").status_code) == ("/rates", 503)
    assert kind(api.get("/rates/ara-cpp?date=soon")) == (422, "text/html")
    assert kind(api.get("/rates/ara-cpp/no/such")) == kind(api.get("/confirm/")) == (404, "text/html")
    assert kind(api.get("/api/v1/reports/ara-cpp/soon")) == (422, "application/json")
    assert api.get("/api/v1/reports/ara-cpp/soon", headers={"Authorization": ""}).status_code == 401

    def fail(*_):
        raise OperationalError("SELECT", None, Exception("gone"))

    with monkeypatch.context() as patch:
        patch.setattr(Press, "draw", lambda *_: 1 / 0)
        assert kind(api.get("/rates/ara-cpp/report.pdf")) == (503, "text/html")
        patch.setattr(market.database, "read", fail)
        assert kind(api.get("/rates")) == (503, "text/html")
        assert kind(api.get("/api/v1/reports")) == (503, "application/json")


def test_a_dead_key_does_not_shut_a_browser_out_of_a_public_report(market, serve):
    market.restart(public=("ara-cpp",))
    client = serve()
    client.cookies = httpx.Cookies()
    client.cookies.set("freightdesk_key", "fd_revoked", "127.0.0.1", "/rates")
    assert [client.get("/rates/ara-cpp").status_code for _ in range(2)] == [401, 200]


def test_a_body_that_is_too_large_or_broken_off_is_no_error(serve, monkeypatch, caplog):
    client, ended = serve(), []
    assert client.post("/rates", content=b"x" * 100_000).status_code == 413

    async def watched(*arguments):
        try:
            return await pages.capped_body(*arguments)
        finally:
            ended.append(True)

    monkeypatch.setattr(rates, "capped_body", watched)
    with socket.create_connection(("127.0.0.1", client.base_url.port)) as caller:
        caller.sendall(b"POST /rates HTTP/1.1\r\nHost: desk\r\nContent-Length: 50\r\n\r\nkey=")
    eventually(lambda: ended)
    client.get("/healthz")
    assert [record for record in caplog.records if record.exc_info] == []
