"""How much one file may ask of the machine. docs/reference/files.md states the same figures."""

from engine.errors import BadInput

MB = 1024 * 1024

MAX_BYTES = 512 * MB
MAX_ROWS = 2_000_000
MAX_COLUMNS = 256
MAX_TEXT = 500  # characters in a cell that is read
MAX_DIGITS = 12  # before an amount's decimal mark
MAX_DECIMALS = 20
HEADER_WITHIN = 50  # rows from the top

MAX_UNPACKED = 256 * MB
WORKBOOK_MEMORY = 2048 * MB
WORKBOOK_SECONDS = 60


def allowance(max_rows: int, ceiling: int) -> int:
    """Bytes for a file of so many rows: a chat upload is refused long before an operator's history."""
    return min(ceiling, max(16 * MB, max_rows * 4096))


def too_many_rows(max_rows: int) -> BadInput:
    return BadInput(f"The file has more than {max_rows:,} rows. Split it into smaller files.")
