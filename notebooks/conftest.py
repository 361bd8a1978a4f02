"""What a cell says under nbval must not depend on how busy the machine is."""

import os

os.environ["MPVIZ_PATIENCE"] = "1000"


def pytest_runtest_setup(item):
    item.output_timeout = 60  # nbval has no option for its 5 s
