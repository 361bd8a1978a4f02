"""What a notebook shows under test must not depend on how busy the machine is."""

import mpviz.draw.views
import mpviz.synthesis.solution

mpviz.draw.views._SLOW_SOLVE_SECONDS = mpviz.synthesis.solution.REASON_SECONDS = 9
