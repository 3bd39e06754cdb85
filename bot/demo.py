"""An invented trading day, through the practice platform and the real service."""

import asyncio
import textwrap
from pathlib import Path
from tempfile import TemporaryDirectory

from bot import wiring
from bot.desk.desk import Agency
from bot.platforms.practice.platform import SEATS, Practice
from engine.catalogue import catalogue
from notifiers.message import Message
from storage import audit, codec, outbox
from storage.verify import first_fault


class Stage:
    def __init__(self, chat: Practice) -> None:
        self._chat, self._seen = chat, 0
        self._buttons: dict[tuple[str, str], str] = {}

    async def say(self, seat: str, text: str) -> None:
        print(f"\n{self._name(seat)} types: {text}")
        await self._chat.say(seat, text)
        await self.listen()

    async def tap(self, seat: str, label: str) -> None:
        print(f"\n{self._name(seat)} taps [{label}]")
        await self._chat.say(seat, self._buttons[seat, label], button=label)
        await self.listen()

    async def listen(self, *, aloud: bool = True) -> None:
        while self._is_sending():
            await asyncio.sleep(0.02)
        for line in self._chat.view(self._seen)["lines"]:
            self._seen = line["seq"]
            if "message" in line:
                message = codec.load(Message, codec.canonical(line["message"]))
                buttons = [button for row in message.buttons for button in row]
                self._buttons |= {(line["seat"], button.label): button.command for button in buttons}
                # An edit that only brings a status up to date would repeat the whole card.
                if aloud and (not line["edit"] or "Received" in message.parts[0].text):
                    self._print(line["seat"], message.text, [button.label for button in buttons])

    def _is_sending(self) -> bool:
        with self._chat.database.read() as tx:
            return outbox.waiting(tx) > 0

    def _print(self, seat: str, text: str, labels: list[str]) -> None:
        lines = [part for row in text.splitlines() for part in textwrap.wrap(row, 72) or [""]]
        keys = [" ".join(f"[{label}]" for label in labels)] if labels else []
        print(f"\n  to {self._name(seat)}", *(f"  │ {row}".rstrip() for row in [*lines, *keys]), sep="\n")

    def _name(self, seat: str) -> str:
        _, company = SEATS[seat]
        return f"{seat.capitalize()} ({company})" if company else seat.capitalize()


async def play() -> None:
    print("One day at an agency. Every company and deal is invented, and nothing leaves this machine.")
    with TemporaryDirectory() as folder:
        service, chat = wiring.practice(Agency(catalogue(), ("ara-cpp",)), Path(folder, "demo.db"))
        stage = Stage(chat)
        async with service.running():
            await stage.listen(aloud=False)
            print("\n== A deal is reported and confirmed ==")
            await stage.say("broker", "deal 2500t gasoil Rotterdam-Antwerp 3.55 load tomorrow with Bootes")
            await stage.tap("broker", "Submit")
            await stage.tap("counterparty", "Confirm")
            print("\n== A second one is far above the market ==")
            await stage.say("broker", "deal 3000t gasoil Rotterdam-Antwerp 4.90 load tomorrow with Cygnus")
            await stage.tap("broker", "Submit")
            print("\n== 16:30, the cutoff ==")
            await chat.jump()
            await stage.listen()
            with chat.database.read() as tx:
                print(f"\n{first_fault(tx) or f'All {audit.head(tx).seq:,} audit records are intact.'}")
    print("To try it yourself in a browser, run: freightdesk serve")
