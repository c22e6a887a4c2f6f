"""Drawings as plain shapes, which the SVG, PNG and PDF writers and the page all show alike."""
