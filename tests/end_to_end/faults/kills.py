"""Where the desk is killed, and the run's side of arranging it."""

from collections import Counter

ARMED, CRASHES = "armed", "crashes"  # a folder and a file, beside the desk
ANYWHERE = "at any moment"
# A transaction is known by the audit records in it.
COMMITS = {
    "received": "committing a message",
    "deal": "committing a deal",
    "sent": "committing a send",
    "publication": "committing a publication",
}


def _points(*steps):
    return [f"{side} {step}" for step in steps for side in ("before", "after")]


AT_THE_CUTOFF = _points("committing a publication", "sending a post")
IN_THE_DAY = [
    *_points("committing a message", "committing a deal", "committing a send"),
    *_points("acknowledging to Telegram", "acknowledging to Slack", "sending a reply", "editing a card"),
    *_points("taking a body from WhatsApp", "sending on WhatsApp"),
    ANYWHERE,
]


class Kills:
    """Goes through the points in a shuffled order, so that each has its turn before any has a second."""

    def __init__(self, folder, points, random):
        self._folder, self._points, self._random = folder / ARMED, points, random
        self._folder.mkdir(exist_ok=True)
        self._deck, self._armed, self._done = [], None, Counter()

    @property
    def done(self):
        if self._armed and not (self._folder / self._armed).exists():
            self._done[self._armed] += 1
            self._armed = None
        return self._done

    def keep_up_with(self, wanted):
        if self.done.total() < wanted and not self._armed:
            self._deck = self._deck or self._random.sample(self._points, len(self._points))
            self._armed = self._deck.pop()
            (self._folder / self._armed).touch()
