"""The task of fall detection: its labels, events, features, counting, stress tests, detector and firmware."""
