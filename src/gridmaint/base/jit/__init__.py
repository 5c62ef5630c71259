"""How kernels are compiled, cached and called.

Numba turns a kernel into machine code once. A job that finds that code in the cache loads it and
calls it without importing numba, which would cost more than a small chunk of cascades does.
"""
