"""The precedence diagram: what the arcs imply, where each task goes, and the drawing."""
