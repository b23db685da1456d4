"""Do the published detectors give their published results?"""
