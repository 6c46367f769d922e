"""A plot as the bytes of image files."""

import io
import warnings

import matplotlib

from eoskit._results.task import Plot

_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def rendered(plot: Plot, formats: set[str]) -> dict[str, bytes]:
    images = {}
    # As text, the viewer's fonts draw what matplotlib's lack.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "eoskit"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = plot.figure()
        for kind in formats:
            figure.savefig(out := io.BytesIO(), format=kind, dpi=150, metadata=_UNDATED.get(kind, {}))
            images[kind] = out.getvalue()
    return images
