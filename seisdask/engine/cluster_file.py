"""A cluster file: where a study runs. It is apart from the study, which runs anywhere unchanged."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import pydantic

from seisdask.errors import InputError, suggest
from seisdask.schema import Count, KeyProblem, Quantity, Spec, parse, show

_SHORTEST_JOB = 60.0


def _beside_the_file(path: Path, info: pydantic.ValidationInfo) -> Path:
    return (info.context or Path()) / path.expanduser()


def _existing(path: Path) -> Path:
    if not path.is_file():
        raise InputError("there is no such file")
    return path


def _from_clock(value: object) -> object:
    """As batch systems write it: [DAYS-]HH:MM:SS."""
    if match := re.fullmatch(r"(?:(\d+)-)?(\d+):(\d\d):(\d\d)", str(value)):
        days, hours, minutes, seconds = (int(part or 0) for part in match.groups())
        return ((days * 24 + hours) * 60 + minutes) * 60 + seconds
    return value


Beside = Annotated[Path, pydantic.AfterValidator(_beside_the_file)]
PemFile = Annotated[Beside, pydantic.AfterValidator(_existing)]


class Tls(Spec):
    """Mutual TLS: each side must show a certificate that the authority signed."""

    ca: PemFile
    """The authority's certificate."""
    cert: PemFile
    """This side's certificate."""
    key: PemFile
    """Its private key."""

    def security(self) -> Any:
        from distributed import Security

        files = {
            f"tls_{role}_{kind}": str(getattr(self, kind))
            for role in ("client", "scheduler", "worker")
            for kind in ("cert", "key")
        }
        security = Security(require_encryption=True, tls_ca_file=str(self.ca), **files)
        try:
            security.get_connection_args("client")
        except OSError as error:
            raise InputError(
                f"tls: {self.cert}, {self.key} and {self.ca} cannot be used ({error}). "
                "They must be PEM files, and the key that of the certificate"
            ) from None
        return security


class ExistingScheduler(Spec):
    """A Dask cluster that is already running."""

    type: Literal["scheduler"]
    """Which kind of cluster."""
    address: str
    """Such as "tls://head:8786"."""
    tls: Tls | None = None
    """By default, as Dask's own configuration has it."""

    @pydantic.model_validator(mode="after")
    def _check_protocol(self) -> Self:
        if self.tls and not self.address.startswith("tls://"):
            raise KeyProblem("address", f"is {show(self.address)}; with [tls], start it tls://")
        return self

    def security(self) -> Any:
        return self.tls and self.tls.security()


class JobQueue(Spec):
    """Jobs of a batch system, submitted while there is work for them."""

    type: Literal["slurm", "pbs"]
    """Which kind of cluster."""
    cores: Count
    """Of each job. Each core runs one worker."""
    memory: str
    """Of each job, such as "16 GB"."""
    walltime: Annotated[
        float, Quantity("s", least=_SHORTEST_JOB), pydantic.BeforeValidator(_from_clock)
    ] = 3600.0
    """Of each job, such as "4 h" or "04:00:00". Its workers leave before that, and are replaced."""
    max_jobs: Count = 1
    """The most at a time."""
    queue: str | None = None
    """The partition or queue."""
    account: str | None = None
    """To charge."""
    interface: str | None = None
    """The network between the nodes, such as "ib0"."""
    scratch: str | None = None
    """A folder on each node's own disk, such as "$SLURM_TMPDIR"; by default the job's TMPDIR."""
    setup: tuple[str, ...] = ()
    """Shell lines that each job runs first, such as "module load opensees"."""
    directives: tuple[str, ...] = ()
    """Further options for the batch system, such as "--qos=long"."""
    python: str | None = None
    """The workers' interpreter; by default the driver's."""
    logs: Beside = pydantic.Field(Path("job-logs"), validate_default=True)
    """The folder for the jobs' output."""
    tls: Tls | None = None
    """By default, certificates are made for each campaign."""

    @pydantic.field_validator("memory")
    @classmethod
    def _check_memory(cls, memory: str) -> str:
        if not re.fullmatch(r"(?i)\d*\.?\d*[1-9]\d*(\.\d+)? ?[MGT](i?B)?", memory):
            raise InputError('it must be a size, such as "16 GB"')
        return memory

    @pydantic.field_validator("interface")
    @classmethod
    def _check_interface(cls, interface: str) -> str:
        import psutil

        if interface not in (known := psutil.net_if_addrs()):
            raise InputError(f"this machine has no such network. {suggest(interface, known)}")
        return interface


def parse_cluster(table: Mapping[str, Any], folder: Path) -> ExistingScheduler | JobQueue:
    """Paths are relative to `folder`."""
    kinds = ("slurm", "pbs", "scheduler")
    if (kind := table.get("type")) not in kinds:
        found = "missing" if kind is None else show(kind)
        raise InputError(f"type is {found}. {suggest(str(kind), kinds)}")
    if kind == "scheduler":
        return parse(ExistingScheduler, table, context=folder)
    return parse(JobQueue, table, context=folder)
