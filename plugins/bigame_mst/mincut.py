from bigame.plugin import cheapest_cut

__all__ = ["cheapest_cut"]
