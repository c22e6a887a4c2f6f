"""A line or a balance as a table with a row for each task."""
