"""Turn plotly figures into small PNG pictures, with one Chromium for all of them."""

import base64
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import kaleido
from choreographer.browsers import Chromium
from PIL import Image

from tools.chromium import QUIET, find_chromium

WIDTH = 860
SCALE = 1.5


class _QuietChromium(Chromium):
    def get_cli(self) -> list[str]:
        return [*super().get_cli(), *QUIET]


def shoot(figure: dict[str, Any]) -> tuple[str, dict[str, int], str]:
    """A figure's PNG in base64, the size to show it at, and its title as plain words."""
    layout = figure["layout"]
    size = {"width": layout.get("width", WIDTH), "height": layout.get("height", 450)}
    still = {"data": figure["data"], "layout": layout}
    png = kaleido.calc_fig_sync(still, opts={"format": "png", "scale": SCALE, **size})
    small = io.BytesIO()
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    palette = picture.quantize(256, Image.Quantize.MEDIANCUT, kmeans=2)
    palette.save(small, "PNG", optimize=True)
    title = re.sub("<[^>]*>", " ", layout.get("title", {}).get("text", "Figure"))
    return base64.b64encode(small.getvalue()).decode(), size, " ".join(title.split())


@contextmanager
def camera() -> Iterator[None]:
    """Keep Chromium running, offline, for ``shoot``."""
    path = find_chromium()
    if not path:
        raise SystemExit("Stored figures need Chromium: install it, or set CHROMIUM to it.")
    kaleido.start_sync_server(path=path, browser_cls=_QuietChromium, mathjax=False, timeout=300)
    try:
        yield
    finally:
        kaleido.stop_sync_server()
