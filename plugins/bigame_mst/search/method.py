"""The method as the engine sees it. Its kernels load on first use."""

from importlib import import_module

from bigame.plugin import Method, Problem, Run
from bigame_mst.game import SpanningTreeGame


class Search(Method):
    name = "search"
    summary = "compiled branch-and-bound on the supermodular bound; needs no MIP solver"
    games = ("mst",)
    priority = 100
    accepts = Method.accepts - {"constraints"} | {"checkpoint", "cluster"}

    def prepare(self, problem: Problem) -> None:
        import_module("bigame_mst.search.threads")
        import_module("bigame_mst.search.inheritance")

    def solve(self, problem: Problem, run: Run) -> bool:
        from bigame_mst.search.frontier import Frontier
        from bigame_mst.search.inheritance import inherited_root
        from bigame_mst.search.root import rising_budgets, root_of
        from bigame_mst.search.threads import work_alone, work_on_threads

        game, settings = problem.game, run.settings
        assert isinstance(game, SpanningTreeGame)
        checkpoint = None
        if settings.checkpoint is not None:
            from bigame_mst.search.checkpoint import Checkpoint

            checkpoint = Checkpoint(settings.checkpoint, game, run)
        for most in rising_budgets(game, run):
            root = root_of(game, run, most)
            frontier = Frontier(run, [] if root is None else [root], most)
            work_alone(frontier)
            if frontier.exhausted and not run.stop_flag[0]:
                run.tighten(min(most, run.cost))
        if run.proven:
            return True
        root = inherited_root(game, run)
        if root is None:
            return True
        if run.should_stop():  # the search for a cut may not have ended
            return False
        frontier = Frontier(run, [root] if checkpoint is None else checkpoint.resume(root))

        def after_slice() -> None:
            if checkpoint is not None:
                checkpoint.save_if_due(frontier)

        work_alone(frontier)
        after_slice()
        try:
            if "cluster" in settings.features:
                from bigame_mst.search.cluster import work_on_cluster

                work_on_cluster(frontier, after_slice)
            elif not frontier.exhausted:
                work_on_threads(frontier, after_slice)
        finally:
            if checkpoint is not None:
                checkpoint.save(frontier.open())
        return frontier.exhausted
