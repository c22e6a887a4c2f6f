"""The header of a table, and the kinds of column that any table may hold."""
