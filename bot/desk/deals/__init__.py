"""Actions on a deal, from its report to the editor's decision."""
