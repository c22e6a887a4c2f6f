"""Work spread over local processes or any executor, for `solve_many` and for studies."""
