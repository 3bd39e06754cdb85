"""Telegram is reached through a SOCKS proxy that the environment names."""

import asyncio
from urllib.parse import urlsplit

from notifiers.message import Message
from tests.bot.telegram.conftest import ANNA


async def copy(reader, writer):
    while data := await reader.read(65536):
        writer.write(data)
    writer.close()


def test_a_message_goes_through_a_socks_proxy(server, rig, monkeypatch):
    port, asked, relays = urlsplit(server.url).port, [], []

    async def relay(reader, writer):
        """SOCKS 5 without a password. It connects only to the local Telegram."""
        relays.append(asyncio.current_task())
        await reader.readexactly(3)
        writer.write(b"\x05\x00")
        asked.append(int.from_bytes((await reader.readexactly(10))[-2:]))
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", port)
        writer.write(b"\x05\x00\x00\x01" + bytes(6))
        await asyncio.gather(copy(reader, far_writer), copy(far_reader, writer))

    async def send():
        async with await asyncio.start_server(relay, "127.0.0.1", 0) as proxy:
            monkeypatch.setenv("ALL_PROXY", f"socks5://127.0.0.1:{proxy.sockets[0].getsockname()[1]}")
            await rig.build().sender.send(ANNA, Message.of("Hello"))
            await rig.telegram.close()
            await asyncio.gather(*relays)

    rig.run(send())
    assert (asked, [seen.text for seen in server.messages(ANNA)]) == ([port], ["Hello"])
