"""Reading studies of earlier format versions.

All of those are of one kind of problem, and this folder knows their columns and files as they
were. It does not change when that kind does.
"""

KIND = "tours"
