"""CSV files and workbooks, as back offices save them, read into typed rows.

    bytes → delimited or workbook → table (header, titles, footers) → number and date columns → deals, panel, …

What a file leaves open is a problem with a row number and a fix, never a guess. See docs/reference/files.md.
"""

# ruff: noqa: F401
from bot.reading.files.deals import read_deals
from bot.reading.files.encoding import decode
from bot.reading.files.export import write_deals
from bot.reading.files.levels_and_inputs import Level, read_inputs, read_previous
from bot.reading.files.outcome import Problem, Reading
from bot.reading.files.panel_rows import PanelRow, read_panel
