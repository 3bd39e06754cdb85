"""A local mail server, which keeps what it takes, and refuses the addresses that a test names."""

import email
import email.policy

from aiosmtpd.controller import Controller

from tests.servers.postgresql import free_port


class Mailbox(list):
    """Each mail also has its `recipients` and its `raw` bytes."""

    def __init__(self):
        super().__init__()
        self.refusals, self.bounces = 0, {}
        self._controller = Controller(self, "127.0.0.1", free_port(), server_hostname="mail.test")
        self.url = f"smtp://127.0.0.1:{self._controller.port}"

    def __enter__(self):
        self._controller.start()
        return self

    def __exit__(self, *_):
        self._controller.stop()

    def to(self, address):
        return [mail for mail in self if address in mail.recipients]

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.bounces:
            return self.bounces[address]
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        if self.refusals:
            self.refusals -= 1
            return "451 Try again later"
        mail = email.message_from_bytes(envelope.content, policy=email.policy.default)
        mail.recipients, mail.raw = envelope.rcpt_tos, envelope.content
        self.append(mail)
        return "250 OK"
