"""How long `ras-planner upload` takes to give each error, from the start of its process."""

import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "test"))

from support.autopilot import BOTH, model_of
from support.links.site import mission_file

from ras_planner.link.dialect import mav
from ras_planner.sim.autopilot.mavlink.endpoint import VehicleEndpoint
from ras_planner.sim.autopilot.mavlink.server import serve


def attempt(case: str, file: Path, url: str) -> None:
    began = time.perf_counter()
    command = [sys.executable, "-m", "ras_planner", "upload", str(file), "--link", url]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    print(f"{case}: {time.perf_counter() - began:.1f} s, status {result.returncode}")
    print(f"    {result.stderr.splitlines()[-1]}")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        files = {kind: mission_file(Path(folder), f"{kind}.plan", kind) for kind in BOTH}
        attempt("malformed address", files["px4"], "udp:14540")
        for case, scheme, kind in (
            ("closed port", "tcp", socket.SOCK_STREAM),
            ("silent port", "udpout", socket.SOCK_DGRAM),
        ):
            with socket.socket(socket.AF_INET, kind) as own:
                own.bind(("127.0.0.1", 0))
                attempt(case, files["px4"], f"{scheme}:127.0.0.1:{own.getsockname()[1]}")
        for kind in BOTH:
            full = VehicleEndpoint(model_of(kind))
            full.transfers.capacity[0] = 10
            choosy = VehicleEndpoint(model_of(kind))
            choosy.transfers.rejections[7] = mav.MAV_MISSION_INVALID_PARAM2
            for case, endpoint in (("full store", full), ("rejected item", choosy)):
                with serve(endpoint) as url:
                    attempt(f"{case} on {kind}", files[kind], url)


if __name__ == "__main__":
    main()
