"""Tools for working on all the names of a batch at once.

A rule that most names need is written for arrays. A rule that few need is plain Python for one
name, behind a sieve: a quick test on arrays that passes every name that the rule could change.
"""
