"""Choosing the method for a problem."""

from dataclasses import replace

from bigame.core.clock import off_clock
from bigame.core.errors import InputError, unknown_name
from bigame.core.registry import methods_for, named
from bigame.engine.supervise import off_main_thread
from bigame.model.method import FEATURE_WORDS, Method
from bigame.model.problem import Problem
from bigame.model.settings import Settings


def prepared_method(problem: Problem, settings: Settings) -> tuple[Method, Settings]:
    """Choose the method, let it do its imports, and complete the settings with its default parameters."""
    return off_main_thread(lambda: _prepared(problem, settings))


def _prepared(problem: Problem, settings: Settings) -> tuple[Method, Settings]:
    method = choose_method(problem, settings)
    if settings.backend is not None:
        named("backends", settings.backend, "back end")
    for name, choice in settings.parameters.items():
        if name not in method.parameters:
            raise unknown_name(f"{method.name} parameter", name, method.parameters)
        if choice not in method.parameters[name]:
            raise unknown_name(f"{name} choice", choice, method.parameters[name])
    with off_clock():
        method.prepare(problem)
    defaults = {name: choices[0] for name, choices in method.parameters.items()}
    return method, replace(settings, parameters=defaults | dict(settings.parameters))


def choose_method(problem: Problem, settings: Settings) -> Method:
    """Return the method asked for, or else the best that accepts the problem."""
    methods: list[Method] = methods_for(problem.game.name)
    features = problem.features | (settings.features - {"checkpoint"})  # the engine keeps one for every method
    fitting = (method for method in methods if _objection(method, problem, features) is None)
    asked = [method for method in methods if settings.method in (None, method.name)]
    if not asked:
        raise unknown_name(f"{problem.game.name} method", settings.method, [method.name for method in methods])
    for method in asked:
        if _objection(method, problem, features) is None:
            return method
    other = next(fitting, None)
    remedy = f"Use --method {other.name}." if other else "No method takes all of this problem; see `bigame games`."
    raise InputError(f"Method {asked[0].name} does not handle {_objection(asked[0], problem, features)}. {remedy}")


def _objection(method: Method, problem: Problem, features: frozenset[str]) -> str | None:
    if missing := features - method.accepts:
        return " or ".join(FEATURE_WORDS.get(name, name) for name in sorted(missing))
    return method.refuses(problem)
