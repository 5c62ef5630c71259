"""The experiments of Guo, Liu, Zhang, Hou and Mei, run again and set beside their published figures.

`experiments` measures, `claims` judges, and `tables`, `figures` and `page` show.
"""
