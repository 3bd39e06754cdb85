"""What the desk does, with its permission checks. Chat and command line share these actions."""
