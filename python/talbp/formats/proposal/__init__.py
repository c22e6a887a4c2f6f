"""The only place that guesses: which tables a file has, and what each column and value is for."""
