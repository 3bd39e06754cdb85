"""Breaks the desk on purpose, once in each of four ways, to show that the check can fail."""

from dataclasses import replace

from bot.desk.deals import reporting
from bot.incoming import Answer
from bot.intake import Intake
from notifiers.telegram import TelegramSender


def commit():
    take, submit, send = Intake._take, reporting.submit, TelegramSender.send
    to_do = {"lose a message", "store one twice", "double a deal", "skip a post"}

    def first(time_to):
        try:
            to_do.remove(time_to)
        except KeyError:
            return False
        return True

    def taking(intake, tx, incoming, sent):
        # Nobody waits for the answer to small talk, so the run goes on.
        if incoming.text.lstrip("/") in ("rates", "mydeals"):
            if incoming.platform == "telegram" and first("lose a message"):
                return Answer()
            if first("store one twice"):
                take(intake, tx, replace(incoming, key="again"), sent)
        return take(intake, tx, incoming, sent)

    def submitting(desk, terms, **more):
        stored = submit(desk, terms, **more)
        if first("double a deal"):
            submit(desk, terms, second_barge=True)
        return stored

    async def sending(sender, chat, message):
        return "0" if chat.startswith("-") and first("skip a post") else await send(sender, chat, message)

    Intake._take, reporting.submit, TelegramSender.send = taking, submitting, sending
