"""Behind a proxy each visitor has a rate limit of their own, and nobody else can claim another address."""

import asyncio
import re
from ipaddress import ip_address, ip_network
from pathlib import Path

import httpx
import pytest

from bot import wiring
from bot.settings import load_settings
from bot.web import auth, server
from engine.errors import BadInput
from tests.servers.postgresql import free_port

COMPOSE = (Path(__file__).parents[3] / "deploy/compose.yaml").read_text()


@pytest.mark.parametrize(("proxies", "second_visitor"), [("10.0.0.1, 127.0.0.0/8", 401), ("10.0.0.1", 429)])
def test_only_a_trusted_proxy_names_the_visitor(ara, telegram_server, monkeypatch, proxies, second_visitor):
    port, statuses = free_port(), []

    async def serve_and_visit(self, sockets):
        serving = asyncio.create_task(serve(self, sockets))
        async with httpx.AsyncClient(base_url=f"http://127.0.0.1:{port}", timeout=20) as client:
            # A proxy adds to the header, so its start is the visitor's own claim.
            for visitor in ("192.0.2.1", "192.0.2.9, 192.0.2.1", "192.0.2.2"):
                answer = await client.get("/api/v1/reports", headers={"X-Forwarded-For": visitor})
                statuses.append(answer.status_code)
            while (await client.get("/readyz")).status_code != 200:
                await asyncio.sleep(0.01)
        self.should_exit = True
        await serving

    serve = server._Server.serve
    monkeypatch.setattr(server._Server, "serve", serve_and_visit)
    monkeypatch.setattr(server.signal, "signal", lambda *_: None)
    monkeypatch.setattr(wiring.gc, "freeze", lambda: None)
    monkeypatch.setattr(auth, "BURST", 1)
    given = {"FORWARDED_ALLOW_IPS": proxies, "FREIGHTDESK_PORT": str(port), "FREIGHTDESK_FEEDS": "off"}
    wiring.serve(load_settings(given | telegram_server.env), lambda: ara.now)
    assert statuses == [401, 429, second_visitor]


def test_the_compose_file_trusts_dockers_gateway_and_is_reached_only_from_the_host():
    settings = load_settings({"FORWARDED_ALLOW_IPS": re.search(r"FORWARDED_ALLOW_IPS: (\S+)", COMPOSE)[1]})
    for gateway in ("172.18.0.1", "192.168.65.1"):
        assert any(ip_address(gateway) in ip_network(each) for each in settings.trusted_proxies)
    assert set(re.findall(r'ports: \["([^:]+):', COMPOSE)) == {"127.0.0.1"}


def test_a_proxys_name_is_refused_in_place_of_its_address():
    with pytest.raises(BadInput, match="FORWARDED_ALLOW_IPS takes addresses"):
        load_settings({"FORWARDED_ALLOW_IPS": "nginx"})
