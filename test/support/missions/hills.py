"""Round hills, as a formula for the judge and as a GeoTIFF for the planner."""

import numpy as np
import rasterio
from rasterio.transform import from_origin

ORIGIN = (47.0, 8.0)
PLAIN = 500.0  # metres above sea level
POST = 25.0


class Hills:
    """Each hill is (x, y, height, width). The file reaches `reach` metres from (0, 0)."""

    def __init__(self, hills, path, reach=5000.0):
        self.hills = hills
        self.path = str(path)
        centres = np.arange(-reach, reach, POST) + POST / 2
        heights = self.ground(*np.meshgrid(centres, centres[::-1])).astype("float32")
        crs = f"+proj=aeqd +lat_0={ORIGIN[0]} +lon_0={ORIGIN[1]} +datum=WGS84"
        layout = {"width": len(centres), "height": len(centres), "count": 1, "dtype": "float32"}
        corner = from_origin(-reach, reach, POST, POST)
        with rasterio.open(path, "w", "GTiff", crs=crs, transform=corner, **layout) as file:
            file.write(heights, 1)

    @property
    def settings(self):
        return {"terrain": self.path, "origin": ORIGIN}

    def ground(self, x, y):
        return PLAIN + sum(
            height * np.exp(-((x - east) ** 2 + (y - north) ** 2) / width**2)
            for east, north, height, width in self.hills
        )

    def clearances(self, track):
        """Return the height above the ground of rows of (time, x, y, z), from where they begin."""
        _, x, y, z = np.asarray(track)[:, :4].T
        return z + self.ground(x[0], y[0]) - self.ground(x, y)
