"""Mobility tests and fall risk, after Silva (PhD thesis, University of Porto, 2020, chapters 5 to 7)."""
