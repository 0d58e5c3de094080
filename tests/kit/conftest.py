from types import ModuleType

import pytest
from hypothesis import Phase, settings

from bigame.core.registry import manager
from bigame.plugin import hookimpl


@pytest.fixture
def unshrunk():
    """Stop at the first failure, for tests that only ask whether a fault is found."""
    previous = settings.get_current_profile_name()
    settings.register_profile("unshrunk", settings(), phases=[Phase.generate], max_examples=200)
    settings.load_profile("unshrunk")
    yield
    settings.load_profile(previous)


@pytest.fixture
def install():
    """Register a plugin module, or a method, for one test."""
    plugins = []

    def register(plugin=None, *, method=None):
        plugins.append(plugin or ModuleType("plugin"))
        if method is not None:
            plugins[-1].bigame_methods = hookimpl(lambda: [method])
        manager().register(plugins[-1], "under-test")

    yield register
    for plugin in plugins:
        manager().unregister(plugin)
