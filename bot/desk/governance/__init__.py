"""Actions that keep the agency accountable: methods, complaints and proof."""
