"""The graph that the papers' methods work on, and the reductions that they share. Importing this loads no kernel."""
