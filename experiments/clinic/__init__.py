"""Do the mobility tests agree with real data?"""
