"""Writers of missions and maps."""
