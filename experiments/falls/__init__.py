"""How good and how cheap are the selected fall detectors?"""
