"""Actions that load the operator's data, and tell the admins of trouble."""
