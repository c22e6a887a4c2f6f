"""Single cells as people type them: numbers, times, sides, places and lists of tasks."""
