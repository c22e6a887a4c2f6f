"""Experiments: a grid of lines, methods, parameters and seeds is run, stored and analysed."""

from talbp.study.study import Study

__all__ = ["Study"]
