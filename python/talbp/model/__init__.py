"""What is given and what comes back: the line, its restrictions, a balance and a result."""
