"""Tables, migrations, the audit chain and queries by subject."""
