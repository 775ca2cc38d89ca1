"""HTML to a tree of nodes in an array, by the rules of the HTML standard.

A library's parser takes a millisecond for a page, reading its nodes from Python ten more, and some
shapes of page take it quadratic time. Kernels can read this tree, and its time is linear.

Unlike the standard's, the tree has no <head>: the root stands for the body and holds all. As in a
browser that runs scripts, the inside of <noscript> is not parsed. Where that, a <title/> of XHTML
or the like has no end tag, it does not take the rest of the page with it.
"""
