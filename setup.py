"""`pip install .` gives the library and the command line. colcon uses CMakeLists.txt."""

from pathlib import Path
from xml.etree import ElementTree

from setuptools import setup

ROOT = Path(__file__).parent
MANIFEST = ElementTree.parse(ROOT / "package.xml")


def requirements(name: str) -> list[str]:
    lines = (ROOT / "requirements" / f"{name}.txt").read_text().splitlines()
    return [line for line in lines if line and not line.startswith("#")]


EXTRAS = {extra: [library] for library, extra in (x.split("  # ") for x in requirements("extras"))}

setup(
    version=MANIFEST.findtext("version"),
    description=MANIFEST.findtext("description"),
    license=MANIFEST.findtext("license"),
    install_requires=requirements("runtime"),
    extras_require={
        **EXTRAS,
        "all": [each for (each,) in EXTRAS.values()],
        "jsbsim": ["jsbsim>=1.2"],
    },
)
