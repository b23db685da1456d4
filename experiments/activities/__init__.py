"""How well, how cheaply and how fast are activities recognised?"""
