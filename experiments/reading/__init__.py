"""How fast, and how rightly, is data read?"""
