"""What numba lacks and the search needs: SIMD lanes, and state behind one pointer."""
