"""What arrives at the desk, and what is done about it."""

import sys

from bot.old_names import OldNames

sys.meta_path.append(OldNames())
