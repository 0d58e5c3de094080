import os
import signal
from pathlib import Path
from types import ModuleType

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis.internal.conjecture import providers

from bigame.core.registry import manager
from bigame.plugin import hookimpl

SHARED = Path(__file__).resolve().parents[2] / "shared"

# Hypothesis mixes in constants from the source files that are loaded, so a seeded test would depend on those before it.
providers._get_local_constants = lambda: providers._local_constants
settings.register_profile(
    "quick", max_examples=40, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=400)
settings.register_profile("unshrunk", settings.get_profile("quick"), phases=[Phase.explicit, Phase.generate])
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))

# A shell's background job ignores Ctrl-C, and the tests that send it would then wait for ever.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "networks").is_dir():
        pytest.skip("needs the reference data in ../shared, which may not be redistributed")
    return SHARED


@pytest.fixture
def install():
    """Register a plugin, or a single method, for one test."""
    plugins = []

    def register(plugin=None, *, method=None):
        plugins.append(plugin or ModuleType("plugin"))
        if method is not None:
            plugins[-1].bigame_methods = hookimpl(lambda: [method])
        manager().register(plugins[-1], "under-test")

    yield register
    for plugin in plugins:
        manager().unregister(plugin)


@pytest.fixture
def unshrunk():
    """Stop at the first failure, for tests that only ask whether a fault is found."""
    previous = settings.get_current_profile_name()
    settings.register_profile("unshrunk", settings(), phases=[Phase.generate], max_examples=200)
    settings.load_profile("unshrunk")
    yield
    settings.load_profile(previous)
