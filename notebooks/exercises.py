"""Marks the exercises at the end of the teaching notebooks."""


def check(correct, hint):
    print("Correct." if correct else f"Not yet. {hint}")
