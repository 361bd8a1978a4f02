"""From LTLf and PPLTL to the DFA of one formula."""
