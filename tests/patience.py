"""What a notebook shows under test must not depend on how busy the machine is."""

import mpviz.analysis.verdict
import mpviz.draw.views

mpviz.draw.views._SLOW_SOLVE_SECONDS = mpviz.analysis.verdict.REASON_SECONDS = 9
