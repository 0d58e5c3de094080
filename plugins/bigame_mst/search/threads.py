"""Working through a frontier on this machine's threads. The kernels release the GIL."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from bigame_mst.search.frontier import Frontier
from bigame_mst.search.subproblem import work_on

SLICE = 400_000  # edge insertions, about ten milliseconds


def work_alone(frontier: Frontier) -> None:
    """Do one slice here. Most searches end within it, before threads or workers could have started."""
    if frontier.waiting and not frontier.run.should_stop():
        subproblem = frontier.take()
        frontier.settle(subproblem, work_on(subproblem, frontier.goal, SLICE, frontier.run.stop_flag))


def work_on_threads(frontier: Frontier, after_slice: Callable[[], None]) -> None:
    run, changed = frontier.run, threading.Condition()
    count = run.settings.thread_count

    def work() -> None:
        try:
            while True:
                with changed:
                    changed.wait_for(lambda: frontier.waiting or frontier.exhausted or run.should_stop())
                    if frontier.exhausted or run.should_stop():
                        return
                    subproblem = frontier.take()
                    starving = count > 1 and frontier.waiting + len(frontier.taken) < 2 * count
                outcome = work_on(subproblem, frontier.goal, SLICE // 20 if starving else SLICE, run.stop_flag)
                with changed:
                    frontier.settle(subproblem, outcome)
                    after_slice()
                    changed.notify_all()
        except BaseException:
            run.stop_flag[0] = 1
            with changed:
                changed.notify_all()
            raise

    with ThreadPoolExecutor(count, "bigame-search") as pool:
        others = [pool.submit(work) for _ in range(count - 1)]
        work()
    for other in others:
        other.result()
