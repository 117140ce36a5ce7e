"""Compiles formulas: numba reads and types them, and the rules here write each primitive as LLVM instructions.

numba's stock targets widen every integer to 64 bits, and optimise and emit each function alone before they inline it.
This target keeps to 32 bits, and writes a whole kernel into one module, which LLVM optimises once.
"""
