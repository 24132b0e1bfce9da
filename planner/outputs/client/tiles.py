"""Street maps for exports, from a server of tiles that the operator names, or else OpenStreetMap's.

That server's terms ask for a credit, a name for the program, two connections at most, a week's cache and light use.
"""

import hashlib
import io
import os
import time
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from http.client import HTTPException
from itertools import product
from pathlib import Path

from PIL import Image

from planner import home
from planner.storage.cache import cache_folder

TILE_PX = 256
_OPEN_STREET_MAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
_CREDIT = "© OpenStreetMap contributors, openstreetmap.org/copyright"
_AGENT = "BillboardPlanner (maps for a media plan's export)"
_MOST_AN_EXPORT, _MOST_BYTES = 240, 2_000_000
_PATIENCE_S, _MOST_SECONDS, _KEPT_S = 3, 25, 7 * 86_400


class Streets:
    """For one export. After one failure it asks for no more, so that an export with no network waits only once."""

    def __init__(self) -> None:
        self._address = os.environ.get(home.TILES_VARIABLE) or _OPEN_STREET_MAP
        self.credit = os.environ.get(home.TILES_CREDIT_VARIABLE) or _CREDIT
        self._left = 0 if "off" in (self._address, os.environ.get(home.BASEMAP_VARIABLE)) else _MOST_AN_EXPORT
        self._deadline, self._folder = time.monotonic() + _MOST_SECONDS, cache_folder("tiles") if self._left else None
        for file in self._folder.iterdir() if self._folder else ():
            with suppress(OSError):
                if file.stat().st_mtime < time.time() - _KEPT_S:
                    file.unlink()

    def picture(self, zoom: int, box: tuple[int, int, int, int]) -> Image.Image | None:
        """The pixels of the world's map from left, top to right, bottom. None unless every tile can be had."""
        left, top, right, bottom = (edge // TILE_PX for edge in box)
        tiles = list(product(range(left, right + 1), range(top, bottom + 1)))
        if len(tiles) > self._left or top < 0 or bottom >= 2**zoom:
            return None
        self._left -= len(tiles)
        with ThreadPoolExecutor(2) as pool:
            found = list(pool.map(lambda tile: self._tile(zoom, tile[0] % 2**zoom, tile[1]), tiles))
        whole = Image.new("RGB", (box[2] - box[0], box[3] - box[1]))
        for (x, y), tile in zip(tiles, found, strict=True):
            if tile is None:
                return None
            whole.paste(tile, (x * TILE_PX - box[0], y * TILE_PX - box[1]))
        return whole

    def _tile(self, zoom: int, x: int, y: int) -> Image.Image | None:
        address = self._address.replace("{z}", str(zoom)).replace("{x}", str(x)).replace("{y}", str(y))
        kept = self._folder and self._folder / hashlib.sha256(address.encode()).hexdigest()
        with suppress(OSError, ValueError):
            if kept:
                return _decoded(kept.read_bytes())
        if time.monotonic() > self._deadline:
            return None
        try:
            request = urllib.request.Request(address, headers={"User-Agent": _AGENT})
            with urllib.request.build_opener().open(request, timeout=_PATIENCE_S) as answer:
                tile = _decoded(content := answer.read(_MOST_BYTES))
        except (OSError, ValueError, HTTPException, Image.DecompressionBombError):
            self._deadline = 0
            return None
        _keep(kept, content)
        return tile


def _decoded(content: bytes) -> Image.Image:
    return Image.open(io.BytesIO(content), formats=("PNG", "JPEG", "WEBP")).convert("RGB").resize((TILE_PX, TILE_PX))


def _keep(file: Path | None, content: bytes) -> None:
    with suppress(OSError):
        if file:
            file.write_bytes(content)
