"""TLSF, the format of the synthesis competition: Jacobs, Klein and Schirmer, arXiv 1604.02284 and 2303.03839."""
