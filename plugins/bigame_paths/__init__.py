"""The paths plugin."""
