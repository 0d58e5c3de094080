"""Showing answers: as text, tables, pictures and web pages. Matplotlib loads only when one is drawn."""
