"""From a line and a question, through the core, to a checked result."""
