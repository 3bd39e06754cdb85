"""Reference values that the desk fetches for itself: exchange rates and Rhine water levels."""

from bot.feeds.fetching import Feeds as Feeds
