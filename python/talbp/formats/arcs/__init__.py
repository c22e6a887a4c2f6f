"""Precedence relations outside the task table."""
