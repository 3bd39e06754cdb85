"""The PDF: a story of parts, tables of bands and columns, and where they fall on the pages."""
