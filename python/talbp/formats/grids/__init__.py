"""A file or a data frame as grids of cells. Nothing here knows what the cells mean."""
