"""Reading studies of earlier format versions.

All of those are of one kind of problem, and this folder knows their columns and files as they
were. It does not change when that kind does.
"""

KIND = "tours"

# Files of earlier reports that said what is not true. A new report removes them.
WITHDRAWN = ("tables/importance.csv", "tables/importance.tex")
