"""The formats that programs write: JSON, tagged text and IN2."""
