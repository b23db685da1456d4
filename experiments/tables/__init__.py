"""How well does the search select on ready tables?"""
