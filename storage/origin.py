"""Where a question was asked. It stands apart from the outbox, so that a message can be made with no database."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Origin:
    """Where in a chat a question was asked. Its answers go there."""

    thread: str | None = None
    # A short-lived address that takes answers where the bot may not post. It is never audited.
    reply_url: str | None = field(default=None, repr=False)
    # Without threads, the message that it replies to. Such a reply makes no sound.
    under: str | None = None
