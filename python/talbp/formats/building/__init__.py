"""From a mapping to a line or a balance. Nothing here guesses: each cell is read for the role that it was given."""
