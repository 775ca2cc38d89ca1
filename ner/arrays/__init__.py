"""Compiled building blocks: kernels, packed strings, hash tables and caches."""
