"""How deals, drafts, notices and lists are worded and laid out."""
