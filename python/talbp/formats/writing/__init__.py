"""A line as a table, which reads back whole or is warned of."""
