"""A day's production on one balance: the order of its products, and the risk that the line stops."""
