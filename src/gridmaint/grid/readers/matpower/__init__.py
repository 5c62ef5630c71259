"""MATPOWER cases: `.m` files, `.mat` files, and the IEEE cases that PYPOWER holds."""
