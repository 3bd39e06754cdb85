"""The platforms that a desk can use. The rest of the code asks here, and names none of them."""

from bot.platforms.mail.spec import EMAIL
from bot.platforms.slack.spec import SLACK
from bot.platforms.spec import PlatformSettings as PlatformSettings
from bot.platforms.spec import Spec as Spec
from bot.platforms.telegram.spec import TELEGRAM
from bot.platforms.whatsapp.spec import WHATSAPP

PLATFORMS = (TELEGRAM, SLACK, WHATSAPP, EMAIL)

CHAT_PLATFORMS = tuple(spec for spec in PLATFORMS if spec.has_chats)
