"""The JSON form of a result. Keys may be added within a version; changing or dropping one needs a new version."""

import math
import os
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, get_args

from bigame.core.errors import InputError
from bigame.core.game import Game
from bigame.core.result import Resource, Result, Status
from bigame.core.run import Progress
from bigame.store.documents import read_document
from bigame.store.labels import label_from_json, labels_to_json
from bigame.store.provenance import Provenance

KIND, VERSION = "bigame-result", 1
_NUMBERS = ("budget", "target", "value", "baseline", "cost", "bound", "gap")


def result_to_dict(result: Result) -> dict[str, Any]:
    about = result._described()
    if result._provenance is None and result.instance is not None:
        about = about.sealed(result.instance)
    return {
        "format": KIND,
        "version": VERSION,
        "game": result.game,
        "status": result.status,
        **{name: getattr(result, name) for name in _NUMBERS},
        "method": result.method,
        "seconds": result.seconds,
        "plan": labels_to_json(result.plan),
        "levels": None if result.levels is None else list(result.levels),
        "resources": [vars(each) | {"amounts": list(each.amounts)} for each in result.resources],
        "response": labels_to_json(result.response),
        "baseline_response": labels_to_json(result.baseline_response),
        "counters": {name: int(count) for name, count in result.counters.items()},
        "trace": [[step.seconds, step.best, step.bound] for step in result.trace],
        "input": dict(vars(about)),
    }


def load(path: str | os.PathLike[str], game: Game | None = None) -> Result:
    """Read a result that `Result.save`, `--save` or `--json` wrote.

    The file does not hold the network, so pass the `game` that was solved if you want to draw it.
    """
    document = read_document(path, KIND, VERSION)
    try:
        result = _from_dict(document)
    except (ArithmeticError, AttributeError, KeyError, RecursionError, TypeError, ValueError) as error:
        fault = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise InputError(f"{path}: the result is damaged ({fault}). Solve again with --save.") from None
    if game is not None and game.fingerprint() != result._described().fingerprint:
        raise InputError(f"{path}: was solved on another input or with other options. Pass that game, or none.")
    return replace(result, instance=game)


def _from_dict(document: dict[str, Any]) -> Result:
    plan = _labels(document["plan"])
    if document["status"] not in get_args(Status):
        raise ValueError(f"the status is {document['status']!r}")
    if (document["budget"] is None) == (document["target"] is None):
        raise ValueError("it needs either a budget or a target")

    def per_element(numbers: Any) -> tuple[float, ...]:
        if len(numbers) != len(plan):
            raise ValueError("the plan and its numbers differ in length")
        return tuple(map(_number, numbers))

    return Result(
        game=_of(str, document["game"]),
        status=document["status"],
        **{name: _optional(_number, document[name]) for name in _NUMBERS},
        plan=plan,
        levels=_optional(per_element, document["levels"]),
        response=_optional(_labels, document["response"]),
        baseline_response=_optional(_labels, document["baseline_response"]),
        method=_of(str, document["method"]),
        seconds=_number(document["seconds"]),
        counters={name: _of(int, count) for name, count in document["counters"].items()},
        trace=tuple(
            Progress(_number(seconds), _optional(_number, best), _optional(_number, bound))
            for seconds, best, bound in document["trace"]
        ),
        resources=tuple(
            Resource(_of(str | None, each["column"]), _number(each["at_most"]), per_element(each["amounts"]))
            for each in document["resources"]
        ),
        _provenance=_provenance(document["input"], per_element),
    )


def _provenance(stored: dict[str, Any], per_element: Callable[[Any], tuple[float, ...]]) -> Provenance:
    return Provenance(
        file=_of(str | None, stored["file"]),
        element=_of(str, stored["element"]),
        size=_of(int, stored["size"]),
        maximises=_of(bool, stored["maximises"]),
        partial=_of(bool, stored["partial"]),
        columns={role: _of(str, text) for role, text in stored["columns"].items()},
        plan_numbers={name: list(per_element(numbers)) for name, numbers in stored["plan_numbers"].items()},
        fingerprint=_of(str, stored["fingerprint"]),
        options=_of(dict, stored["options"]),
        notices=_texts(stored["notices"]),
        remedies=_texts(stored["remedies"]),
        unsaved_options=_texts(stored["unsaved_options"]),
    )


def _of(kind: Any, value: Any) -> Any:
    if not isinstance(value, kind):
        raise TypeError(f"{value!r:.40} is of the wrong type")
    return value


def _number(value: Any) -> float:
    if not math.isfinite(_of(int | float, value)):
        raise ValueError("a number is not finite")
    return float(value)


def _texts(values: Any) -> list[str]:
    return [_of(str, value) for value in _of(list, values)]


def _labels(values: Any) -> tuple[Hashable, ...]:
    return tuple(map(label_from_json, _of(list, values)))


def _optional(convert: Callable[[Any], Any], value: Any) -> Any:
    return None if value is None else convert(value)
