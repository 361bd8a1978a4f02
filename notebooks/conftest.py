"""Starts nbval's kernels with `tests/patience.py`."""

from pathlib import Path

import pytest


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(
            "PYTHONSTARTUP", str(Path(__file__).parent.parent / "tests" / "patience.py")
        )
        return (yield)
