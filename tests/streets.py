"""A small town, and a real osrm-routed on loopback that drives in it. `make osrm` installs the programs."""

import os
import socket
import subprocess
import time
from contextlib import contextmanager
from itertools import product
from pathlib import Path

import pytest

INSTALLED = Path(os.environ.get("ROUTEWARP_TEST_OSRM", Path(__file__).parents[1] / ".osrm"))
SIDE = 36  # crossings; OSRM takes a network of fewer than 1,000 stretches for an island
WEST, SOUTH, BLOCK_LON, BLOCK_LAT = 5.0, 52.0, 0.003, 0.002  # a block is about 205 by 222 m
ISLAND = [(-3, 5), (-3, 6), (-3, 7)]  # a street of its own, 616 m west of the town


def at(column, row):
    """[lon, lat]"""
    return [round(WEST + column * BLOCK_LON, 6), round(SOUTH + row * BLOCK_LAT, 6)]


def is_on_a_street(one, other):
    """Whether the straight line between two [lon, lat] runs along a street of the grid."""
    blocks = [((lon - WEST) / BLOCK_LON, (lat - SOUTH) / BLOCK_LAT) for lon, lat in (one, other)]
    return any(abs(a - b) < 0.01 and abs(a - round(a)) < 0.01 for a, b in zip(*blocks, strict=True))


def town():
    ids = {crossing: number for number, crossing in enumerate([*product(range(SIDE), repeat=2), *ISLAND], 1)}
    streets = [[(column, row) for row in range(SIDE)] for column in range(SIDE)]
    streets += [[crossing[::-1] for crossing in street] for street in streets] + [ISLAND]
    lines = ['<node id="{}" lon="{}" lat="{}" version="1"/>'.format(n, *at(*crossing)) for crossing, n in ids.items()]
    for number, street in enumerate(streets, 1):
        nodes = "".join(f'<nd ref="{ids[crossing]}"/>' for crossing in street)
        one_way = '<tag k="oneway" v="yes"/>' * (number % 5 == 3 and street is not ISLAND)
        lines.append(f'<way id="{number}" version="1">{nodes}<tag k="highway" v="residential"/>{one_way}</way>')
    return '<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n' + "\n".join(lines) + "\n</osm>\n"


def package():
    found = next(INSTALLED.glob("lib/python3*/site-packages/osrm"), None)
    if found is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("OSRM is not installed: make osrm")
    return found


def prepare(folder):
    osrm = package()
    (folder / "town.osm").write_text(town())
    for program, *arguments in (
        ("osrm-extract", "-p", osrm / "share/profiles/car.lua", "town.osm"),
        ("osrm-partition", "town.osrm"),
        ("osrm-customize", "town.osrm"),
    ):
        subprocess.run([osrm / "bin" / program, "-t", "1", *arguments], cwd=folder, check=True)
    return folder / "town.osrm"


@contextmanager
def routed(data, *flags):
    """Its address."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [package() / "bin/osrm-routed", "-a", "MLD", "-i", "127.0.0.1", "-p", str(port), "-l", "WARNING"]
    with subprocess.Popen([*command, *flags, data]) as server:
        try:
            while not _listens(port):
                assert server.poll() is None, "osrm-routed has ended"
                time.sleep(0.02)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()


def _listens(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0
