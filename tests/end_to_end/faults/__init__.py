"""A seeded run of invented brokers against a desk that keeps being killed, checked from the outside."""
