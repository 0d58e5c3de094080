"""The cliques plugin."""
