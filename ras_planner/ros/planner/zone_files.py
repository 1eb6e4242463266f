"""The parameters that give the planner files of zones."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from ras_planner.ros.common.fleet_parameters import file_names
from ras_planner.ros.common.parameters import Spec, Values, flag

if TYPE_CHECKING:
    from ras_planner.formats.zones.standing import ZoneFiles

ZONE_FILE_SPECS = {
    "keep_out_files": Spec(None, file_names, "Files of zones to keep out of", read_only=True),
    "fence_files": Spec(None, file_names, "Files with a geofence, or zones too", read_only=True),
    "skip_unread_zones": Spec(False, flag, "Plan without what is not understood", read_only=True),
}


def read_zone_files(values: Values, tell: Callable[[str], None]) -> "ZoneFiles | None":
    fences = values["fence_files"] or ()
    keep_out = values["keep_out_files"] or ()
    if not fences and not keep_out:
        return None
    from ras_planner.formats.zones.standing import ZoneFiles  # It imports pyproj and shapely.

    return ZoneFiles(fences, keep_out, values["skip_unread_zones"], tell)
