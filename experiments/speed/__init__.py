"""How fast is the search?"""
