"""Spectra, the GR(1) language of Maoz and Ringert."""
