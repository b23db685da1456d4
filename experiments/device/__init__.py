"""Does the firmware fit its processor?"""
