"""Saving a search so that it can go on after a crash.

The file is a NumPy `.npz` archive. It names each open subproblem by the elements that it has removed and those that
are still free, so it does not depend on how the kernels store one. docs/mst-search.md lists the arrays.
"""

import hashlib
import io
import os
import time
import zipfile
import zlib

import numpy as np

from bigame.plugin import InputError, Ints, Run, write_atomically
from bigame_mst.game import SpanningTreeGame
from bigame_mst.search.frontier import Frontier
from bigame_mst.search.records import KEPT
from bigame_mst.search.root import offer
from bigame_mst.search.subproblem import Subproblem

VERSION = 1
_FORMAT = "bigame-mst-checkpoint"
_PAUSE_SECONDS = 1.0
_PAUSE_PER_SAVE = 20  # so that saving takes a twentieth of the time at most


class Checkpoint:
    def __init__(self, path: str | os.PathLike[str], game: SpanningTreeGame, run: Run) -> None:
        self._path, self._run, self._due = path, run, 0.0
        problem = run.problem
        question = f"{game.fingerprint()} {problem.budget!r} {problem.target!r}".encode()
        self._instance = hashlib.sha256(question + problem.removable.tobytes()).hexdigest()
        self._stored = self._read() if os.path.exists(path) else None
        if self._stored is not None and self._stored["has_plan"]:
            offer(run, self._stored["plan"])

    def resume(self, root: Subproblem) -> list[Subproblem]:
        """Return the stored subproblems, or the root if there is no file yet."""
        if (stored := self._stored) is None:
            return [root]
        lists = (_split(stored[name], stored[f"{name}_counts"]) for name in ("removed", "free"))
        resumed = (_below(root, *each) for each in zip(*lists, stored["promises"], strict=True))
        return [subproblem for subproblem in resumed if subproblem is not None]

    def save_if_due(self, frontier: Frontier) -> None:
        if (started := time.monotonic()) >= self._due:
            self.save(frontier.open())
            self._due = time.monotonic() + max(_PAUSE_SECONDS, _PAUSE_PER_SAVE * (time.monotonic() - started))

    def save(self, subproblems: list[Subproblem]) -> None:
        plan = self._run.plan
        removed = [each.removed for each in subproblems]
        free = [each.edges["owner"][each.edges["cost"] != KEPT] for each in subproblems]
        archive = io.BytesIO()
        np.savez(
            archive,
            format=_FORMAT,
            version=VERSION,
            instance=self._instance,
            has_plan=plan is not None,
            plan=np.flatnonzero([] if plan is None else plan),
            promises=np.array([each.promise for each in subproblems]),
            removed=_joined(removed),
            removed_counts=_lengths(removed),
            free=_joined(free),
            free_counts=_lengths(free),
        )
        write_atomically(self._path, archive.getvalue())

    def _read(self) -> dict[str, np.ndarray]:
        remedy = "Name another file, or delete this one to start afresh."
        try:
            with zipfile.ZipFile(self._path), np.load(self._path, allow_pickle=False) as archive:
                stored = dict(archive)
            if stored["format"] != _FORMAT:
                raise ValueError
            version, instance = int(stored["version"]), stored["instance"]
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error):
            raise InputError(f"{self._path}: this is not a checkpoint, or it is damaged. {remedy}") from None
        if version > VERSION:
            raise InputError(f"{self._path}: a newer bigame wrote this checkpoint (version {version}). Upgrade bigame.")
        if instance != self._instance:
            raise InputError(f"{self._path}: this checkpoint is of another network, budget, target or rule. {remedy}")
        return stored


def _below(root: Subproblem, removed: Ints, free: Ints, promise: float) -> Subproblem | None:
    """Rebuild a subproblem. The root may have been reduced for a better plan than it was, and lack some edges."""
    edges = root.edges.copy()
    gone = np.isin(edges["owner"], removed)
    edges["cost"][~gone & ~np.isin(edges["owner"], free)] = KEPT
    if (edges["cost"][gone] == KEPT).any():
        return None
    subproblem = Subproblem(root.node, edges, root.removed).without(gone)
    subproblem.node["promise"] = promise
    return subproblem


def _joined(lists: list[Ints]) -> np.ndarray:
    return np.concatenate([np.empty(0, np.int64), *lists]).astype(np.int32)


def _lengths(lists: list[Ints]) -> Ints:
    return np.array([len(each) for each in lists], dtype=np.int64)


def _split(joined: np.ndarray, lengths: Ints) -> list[Ints]:
    return np.split(joined, np.cumsum(lengths))[:-1]
