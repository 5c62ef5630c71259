"""The number that stands for an asset in arrays and stored rows. Users see its name.

A branch keeps its own number, so branches sort first and the rows of earlier formats keep their meaning.
An event goes by the number of the asset that it befalls.
"""

PROTECTION = 100_000_000  # plus the number of its branch
GROUP = 200_000_000  # plus its place in the table of groups, from 1
