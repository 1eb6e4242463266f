"""Made-up ground, and elevation files of it."""

import numpy as np
import pyproj
import rasterio
from scipy.ndimage import gaussian_filter, map_coordinates

ORIGIN = (46.5, 8.5)
PLAIN = 500.0  # metres above sea level
UTM = "EPSG:32632"
GEOD = pyproj.Geod(ellps="WGS84")


def to_degrees(origin, places):
    """Return the longitudes and latitudes of places given as x + iy."""
    places = np.asarray(places)
    lat, lon = (np.full(places.shape, each) for each in origin)
    return GEOD.fwd(lon, lat, 90 - np.degrees(np.angle(places)), np.abs(places))[:2]


def to_places(origin, lon, lat):
    from_lat, from_lon = (np.full(np.shape(lon), each) for each in origin)
    bearings, _, distances = GEOD.inv(from_lon, from_lat, lon, lat)
    return distances * np.exp(1j * np.radians(90 - bearings))


def write_terrain(
    path, ground, *, half=4000, cell=20.0, crs=UTM, origin=ORIGIN, centre=0j, **stored
):
    """Write `ground(x, y)` over a square. `half` and `cell` are in the units of `crs`."""
    to_map = pyproj.Transformer.from_crs("EPSG:4326", pyproj.CRS(crs).to_2d(), always_xy=True)
    east, north = to_map.transform(*(each[0] for each in to_degrees(origin, [centre])))
    count = round(2 * half / cell)
    offsets = (np.arange(count) + 0.5) * cell - half
    lon, lat = to_map.transform(*np.meshgrid(east + offsets, north - offsets), direction="INVERSE")
    places = to_places(origin, lon, lat)
    heights = ground(places.real, places.imag) + np.zeros(places.shape)
    transform = rasterio.Affine(cell, 0, east - half, 0, -cell, north + half)
    bands = {key: (stored.pop(key),) for key in ("units", "scales", "offsets") if key in stored}
    options = {"dtype": "float32", "count": 1, "crs": crs, "transform": transform} | stored
    with rasterio.open(path, "w", "GTiff", count, count, **options) as file:
        file.write(heights.astype(options["dtype"]), 1)
        for key, value in bands.items():
            setattr(file, key, value)
    return str(path)


def hills(seed, relief=120.0, width=350.0):
    """Return rolling ground within 6 km, which is level at 500 m round the origin."""
    noise = gaussian_filter(np.random.default_rng(seed).normal(size=(241, 241)), width / 50)

    def ground(x, y):
        bumps = map_coordinates(noise / noise.std(), [120 + y / 50, 120 + x / 50], mode="nearest")
        return PLAIN + relief / 2 * bumps * np.clip((np.hypot(x, y) - 500) / 800, 0, 1)

    return ground


def ramp(begins, slope, rise):
    """Return ground at 500 m that rises to a plateau in the east."""
    return lambda x, y: PLAIN + np.clip((x - begins) * slope, 0, rise)


class Hills:
    """Round hills, each (x, y, height, width). The file reaches `reach` metres from (0, 0)."""

    def __init__(self, hills, path, reach=5000.0):
        self.hills = hills
        crs = f"+proj=aeqd +lat_0={ORIGIN[0]} +lon_0={ORIGIN[1]} +datum=WGS84"
        self.path = write_terrain(path, self.ground, half=reach, cell=25.0, crs=crs)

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
