"""Sends the neutral message as plain e-mail, whose buttons become one link. A letter goes as HTML too."""

from collections.abc import Callable
from email import policy
from email.errors import HeaderParseError
from email.headerregistry import Address
from email.message import EmailMessage
from email.utils import formatdate, make_msgid
from urllib.parse import unquote, urlsplit

import aiosmtplib

from engine.errors import BadInput
from notifiers import documents, email_body
from notifiers.message import File, Letter, Message
from notifiers.sender import Pace, SendError

LOOPBACK = ("localhost", "127.0.0.1", "::1")
PORTS = {"smtp": 587, "smtps": 465}
# At the usual width, a long link in a header is cut into encoded words, which no mail program follows.
WIRE = policy.SMTP.clone(max_line_length=998)
SEVEN_BIT = policy.default.clone(cte_type="7bit")


class EmailSender:
    overall_pace = Pace(5, 1)

    def __init__(
        self,
        url: str,
        name: str,
        address: str,
        link: Callable[[str, Message], str | None],
        unsubscribe_link: Callable[[str, str], str],
    ) -> None:
        try:
            self._server = urlsplit(url)
            if self._server.scheme not in PORTS or not self._server.hostname:
                raise ValueError
            self._port = self._server.port or PORTS[self._server.scheme]
        except ValueError:
            raise BadInput(
                "SMTP_URL must look like smtp://user:password@host:587, or start with smtps://."
            ) from None
        try:
            self._from = Address(name, addr_spec=address)
        except (ValueError, IndexError, HeaderParseError):
            raise BadInput("FREIGHTDESK_MAIL_FROM must be one address, like desk@example.com.") from None
        self._link, self._unsubscribe_link = link, unsubscribe_link

    def pace(self, chat: str) -> Pace:
        return Pace(1, 1)

    async def send(self, chat: str, message: Message) -> str:
        if message.letter:
            return await self._deliver(chat, self._letter(chat, message, message.letter))
        link = self._link(chat, message)
        ending = f"\n\nTo answer, open this page. Opening it confirms nothing.\n{link}" if link else ""
        title = next((part for part in message.parts if part.style == "heading"), message.parts[0]).text
        subject = f"{title}, please confirm" if link else title
        return await self._deliver(chat, self._mail(chat, subject, message.text + ending))

    async def edit(self, chat: str, message_id: str, message: Message) -> None:
        raise SendError("An e-mail cannot be changed", permanent=True)

    async def send_file(self, chat: str, file: File) -> None:
        mail = self._mail(chat, file.name, file.caption)
        _attach(mail, file.name, file.data)
        await self._deliver(chat, mail)

    def _letter(self, to: str, message: Message, letter: Letter) -> EmailMessage:
        agency, link = self._from.display_name, self._unsubscribe_link(to, letter.report)
        subject = ", ".join(message.parts[0].text.splitlines())
        mail = self._mail(to, subject, email_body.text(agency, message, letter, link))
        mail.add_alternative(email_body.html(agency, message, letter, link), subtype="html")
        mail["List-Unsubscribe"], mail["List-Unsubscribe-Post"] = f"<{link}>", "List-Unsubscribe=One-Click"
        if letter.file is not None:
            _attach(mail, letter.file_name, letter.file)
        return mail

    def _mail(self, to: str, subject: str, text: str) -> EmailMessage:
        mail = EmailMessage(SEVEN_BIT)
        mail["From"], mail["To"] = self._from, to
        mail["Subject"] = " ".join(f"{self._from.display_name}: {subject}".split())[:120]
        mail["Date"], mail["Message-ID"] = formatdate(), make_msgid(domain=self._from.domain)
        mail["Auto-Submitted"] = "auto-generated"
        mail.set_content(text)
        return mail

    async def check(self) -> list[str]:
        try:
            async with self._connection():
                return []
        except (aiosmtplib.SMTPException, OSError) as error:
            return [f"The mail server cannot be used: {error}. Check SMTP_URL."]

    def _connection(self) -> aiosmtplib.SMTP:
        server = self._server
        return aiosmtplib.SMTP(
            hostname=server.hostname,
            port=self._port,
            username=server.username and unquote(server.username),
            password=server.password and unquote(server.password),
            use_tls=server.scheme == "smtps",
            # A deal's terms and a password do not cross a network in the clear.
            start_tls=server.scheme == "smtp" and server.hostname not in LOOPBACK,
            local_hostname=self._from.domain,
            timeout=20,
        )

    async def _deliver(self, to: str, mail: EmailMessage) -> str:
        """Each e-mail has one recipient, so none sees another, and a refusal of one costs no other."""
        is_ascii = f"{to}{self._from.addr_spec}".isascii()
        data, options = mail.as_bytes(policy=WIRE.clone(utf8=not is_ascii)), [] if is_ascii else ["SMTPUTF8"]
        try:
            async with self._connection() as smtp:
                await smtp.sendmail(self._from.addr_spec, [to], data, mail_options=options)
        except aiosmtplib.SMTPNotSupported as error:
            raise SendError(f"SMTP: {error}", permanent=True) from None
        except aiosmtplib.SMTPRecipientsRefused as error:
            refusal = error.recipients[0]
            raise SendError(
                f"SMTP: {refusal.code} {refusal.message}", permanent=refusal.code >= 500
            ) from None
        except aiosmtplib.SMTPResponseException as error:
            raise SendError(f"SMTP: {error.code} {error.message}", permanent=error.code >= 500) from None
        except (aiosmtplib.SMTPException, OSError) as error:
            raise SendError(f"SMTP: {error}") from None
        return str(mail["Message-ID"])


def _attach(mail: EmailMessage, name: str, data: bytes) -> None:
    kind = documents.MEDIA_TYPES.get(name.rpartition(".")[2], "application/octet-stream")
    maintype, _, subtype = kind.partition(";")[0].partition("/")
    mail.add_attachment(data, maintype=maintype, subtype=subtype, filename=name)
