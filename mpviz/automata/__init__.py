"""From LTLf and PPLTL to DFAs, explicit and symbolic."""
