"""Workbooks, delimited files and data frames as grids of cells."""
