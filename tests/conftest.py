import dataclasses
import importlib.util
import os
from contextlib import closing

import pytest
from driving import verdict
from hypothesis import HealthCheck, settings

import mpviz

# What a hint or a display says must not depend on how busy the machine is. Workers and kernels inherit this.
os.environ["MPVIZ_PATIENCE"] = "1000"

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


@pytest.fixture(params=["cudd", "oxidd", "autoref"])
def backend(request, monkeypatch):
    """Runs a test on each BDD back end."""
    if request.param == "cudd" and importlib.util.find_spec("dd.cudd") is None:
        pytest.skip("dd.cudd has no wheel for this platform")
    if request.param == "oxidd" and importlib.util.find_spec("oxidd") is None:
        pytest.skip("a plain install has OxiDD only where it is the default")
    monkeypatch.setenv("MPVIZ_BDD", request.param)
    return request.param


@pytest.fixture(autouse=True)
def restore_limits():
    before = dataclasses.asdict(mpviz.limits)
    yield
    for name, value in before.items():
        setattr(mpviz.limits, name, value)


@pytest.fixture
def unshrunk(monkeypatch):
    """Leaves a small controller as it was extracted."""
    monkeypatch.setattr("mpviz.synthesis.small._LARGEST", 0)


@pytest.fixture(scope="session")
def need():
    """Skips a test that lacks a tool, except in CI, where every tool must be there."""

    def check(found, reason):
        if not found:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)

    return check


@pytest.fixture
def bench():
    with closing(mpviz.Workbench(mpviz.Spec("AE(req) -> AE(grant)", "req", "grant spare"))) as bench:
        assert "✓ REALIZABLE" in verdict(bench)
        yield bench
