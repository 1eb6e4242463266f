"""`pip install .` gives the library and the command line. colcon uses CMakeLists.txt."""

from pathlib import Path
from xml.etree import ElementTree

from setuptools import setup

ROOT = Path(__file__).parent
MANIFEST = ElementTree.parse(ROOT / "package.xml")
RUNTIME = (ROOT / "requirements" / "runtime.txt").read_text().splitlines()

setup(
    version=MANIFEST.findtext("version"),
    description=MANIFEST.findtext("description"),
    license=MANIFEST.findtext("license"),
    install_requires=[line for line in RUNTIME if line and not line.startswith("#")],
)
