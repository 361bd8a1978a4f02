"""Manna-Pnueli and Emerson-Lei objectives, and all that follows from one with no arena in sight."""
