"""The processes that the chat benchmark runs: a bare echo bot, or the desk with its pacing off."""

import os
import runpy
import sys

from telegram.ext import Application, MessageHandler, filters


def echo() -> None:
    async def reply(update, _):
        await update.message.reply_text(update.message.text)

    builder = Application.builder().token(os.environ["TELEGRAM_BOT_TOKEN"])
    application = builder.base_url(f"{os.environ['TELEGRAM_API_URL']}/bot").build()
    application.add_handler(MessageHandler(filters.TEXT, reply))
    application.run_polling()


def unpaced() -> None:
    from notifiers import telegram
    from notifiers.sender import Pace

    telegram.PRIVATE_PACE = telegram.GROUP_PACE = telegram.OVERALL_PACE = Pace(30, 0.001)
    runpy.run_module("tests.end_to_end.launch", run_name="__main__")


if __name__ == "__main__":
    {"echo": echo, "unpaced": unpaced}[sys.argv[1]]()
