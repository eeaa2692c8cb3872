"""Whether workers see the output folder that the driver sees, and can write it."""

import contextlib
import functools
import platform
import uuid

from seisdask.engine.cluster import Cluster
from seisdask.engine.place import file_system
from seisdask.engine.store import Store
from seisdask.errors import CampaignError, InputError


def check_workers(cluster: Cluster, store: Store) -> None:
    """It touches no run, so a cluster that is unfit costs nothing, even with --restart."""
    if cluster.is_local:
        return
    marker, token = str(store.out / ".probe"), uuid.uuid4().bytes
    store.files.pipe_file(marker, token)

    @cluster.callback
    def remove_marker() -> None:
        with contextlib.suppress(Exception):
            store.files.rm_file(marker)

    cluster.try_workers(functools.partial(_probe, str(store.out), marker, token))


def _probe(out: str, marker: str, token: bytes) -> None:
    where = f"The worker on {platform.node()}"
    try:
        files = file_system(out)
        if files.cat_file(marker) != token:
            raise FileNotFoundError(marker)
        files.pipe_file(own := f"{marker}-{uuid.uuid4().hex}", token)
        files.rm_file(own)
    except InputError as error:
        raise CampaignError(str(error)) from None
    except FileNotFoundError:
        raise CampaignError(
            f"{where} does not see the driver's {out}. Give an --out on a file system that all "
            "workers share, or on S3"
        ) from None
    except Exception as error:
        raise CampaignError(
            f"{where} cannot write {out}: {error}. Check its permissions or credentials"
        ) from None
