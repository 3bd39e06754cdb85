"""What the platforms do to the desk meanwhile."""

from collections import Counter


class Weather:
    def __init__(self, telegram, slack, whatsapp, random):
        self.done, self._random, self._deck = Counter(), random, []
        updates = telegram.api.updates
        self._faults = {
            "Telegram: 429": lambda: telegram.throttle(self._method()),
            "Telegram: 5xx": lambda: telegram.fail(self._method(), random.choice((500, 502, 504))),
            "Telegram: time-out": lambda: telegram.lose_answer(self._method(), silently=True),
            "Telegram: dropped socket": lambda: telegram.lose_answer(self._method()),
            "Telegram: repeated update": lambda: [
                telegram.repeat(update) for update in updates.acknowledged[-20::7] + updates.waiting[:1]
            ],
            "Telegram: reordered updates": lambda: setattr(updates, "reorder", reverse_one),
            "Slack: 429": lambda: slack.fail("chat.postMessage", 429),
            "Slack: 5xx": lambda: slack.fail(random.choice(("chat.postMessage", "chat.update")), 503),
            "Slack: dropped socket": slack.drop_socket,
            "Slack: repeated event": lambda: slack.events and slack.redeliver(),
            "WhatsApp: too fast": lambda: whatsapp.fail(130429),
            "WhatsApp: 5xx": lambda: whatsapp.fail(131000, 500),
            "WhatsApp: dropped socket": whatsapp.lose_answer,
            "WhatsApp: repeated webhook": lambda: whatsapp.repeat(*whatsapp.webhooks.acknowledged[-20::3]),
            "WhatsApp: reordered webhook": lambda: setattr(whatsapp.webhooks, "reverses", 1),
        }

        def reverse_one(batch):
            if len(batch) > 1:
                batch.reverse()
                updates.reorder = lambda _: None

    def keep_up_with(self, wanted):
        while self.done.total() < wanted:
            self._deck = self._deck or self._random.sample(sorted(self._faults), len(self._faults))
            name = self._deck.pop()
            self._faults[name]()
            self.done[name] += 1

    def _method(self):
        return self._random.choice(("sendMessage", "sendMessage", "editMessageText", "getUpdates"))
