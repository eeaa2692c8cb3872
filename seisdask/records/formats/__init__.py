"""One reader for each layout. Each returns None for a file that is not its own."""

from seisdask.records.channel import Channel
from seisdask.records.formats import cosmos, csmip, esm, geonet, knet, peer, sac, smc, text

_READERS = {
    "knet": knet.read,
    "esm_asc": esm.read,
    "itaca_legacy": esm.read_legacy,
    "cosmos": cosmos.read,
    "usgs_smc": smc.read,
    "geonet_v2a": geonet.read,
    "csmip_v2": csmip.read,
    "peer_at2": peer.read,
    "sac_steel": sac.read,
}


def parse(lines: list[str], column: int | None) -> tuple[str, list[Channel]]:
    """The name of the layout, and its channels. Plain text is what no other reader claims."""
    for layout, read in _READERS.items():
        if channels := read(lines):
            return layout, channels
    return "text", text.read(lines, column)
