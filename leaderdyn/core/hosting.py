"""How this instance is run: what its operator sets in the environment. docs/hosting.md lists it."""

import logging
import os
from typing import Literal, Self
from urllib.parse import parse_qs, urlsplit

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from leaderdyn.core.errors import InputError

_DEMO_LIMITS = {"gb_per_user": "5", "job_minutes": "5", "job_gb": "2"}
_CERTIFICATE_CHECKS = {"required", "optional", "none", "CERT_REQUIRED", "CERT_OPTIONAL", "CERT_NONE"}


class Hosting(BaseModel):
    """Each field is read from LEADERDYN_ and its name in capitals."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    access: Literal["local", "accounts", "demo"] = "local"
    url: str | None = Field(None, pattern=r"^https?://[^/?#@\s]+(/[\w~-][\w.~-]*)*/?$")
    proxies: int = Field(0, ge=0)
    oidc_issuer: str | None = Field(None, pattern=r"^(https://|http://(localhost|127\.0\.0\.1)(:\d+)?(/|$))")
    oidc_client: str | None = None
    oidc_secret: str | None = Field(None, repr=False)
    redis: str | None = Field(None, pattern=r"^rediss?://[^/?#]*(/\d*)?(\?[^#]*)?$", repr=False)
    patience_seconds: float = Field(20, gt=0)
    examples_url: str = Field("https://raw.githubusercontent.com", pattern=r"^https?://")
    jobs: int = Field(4, ge=1)
    jobs_per_user: int = Field(2, ge=1)
    gb_per_user: float | None = Field(None, gt=0)
    job_minutes: float | None = Field(None, gt=0)
    job_gb: float | None = Field(None, gt=0)

    @field_validator("redis")
    @classmethod
    def _usable_by_celery(cls, address: str | None) -> str | None:
        """Unless told, Celery's broker trusts any certificate, and its backend refuses to start."""
        if address is None:
            return None
        parts = urlsplit(address)
        options = parse_qs(parts.query)
        if parts.port == 0 or (parts.scheme == "redis" and any(name.startswith("ssl_") for name in options)):
            raise ValueError
        if parts.scheme == "rediss" and "ssl_cert_reqs" not in options:
            return f"{address}{'&' if '?' in address else '?'}ssl_cert_reqs=required"
        if not set(options.get("ssl_cert_reqs", ())) <= _CERTIFICATE_CHECKS:
            raise ValueError
        return address

    @classmethod
    def read(cls) -> Self:
        given = {name: os.environ.get(variable(name)) for name in cls.model_fields}
        for name in ("url", "oidc_client", "oidc_secret") if given["oidc_issuer"] else ():
            if not given[name]:
                raise InputError(f"Single sign-on needs {variable(name)} too. Set it.")
        if given["access"] == "demo":
            given |= {name: given[name] or limit for name, limit in _DEMO_LIMITS.items()}
        try:
            return cls.model_validate({name: value for name, value in given.items() if value})
        except ValidationError as error:
            fault = error.errors()[0]
            name = str(fault["loc"][0])
            if name == "redis":
                raise InputError(
                    f"{variable(name)} is no address of Redis. Write it like redis://host:6379, or with TLS like "
                    "rediss://:PASSWORD@host:6380/0?ssl_ca_certs=FILE."
                ) from None
            cause = (
                "Write it like https://example.org/path/"
                if name in ("url", "oidc_issuer", "examples_url")
                else fault["msg"]
            )
            raise InputError(f'{variable(name)} cannot be "{given[name]}". {cause}.') from None

    def start_log(self) -> None:
        """A server's log follows each job. A laptop's window shows only faults."""
        if not self.is_local:
            logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
            logging.getLogger("leaderdyn").setLevel(logging.INFO)

    @property
    def is_local(self) -> bool:
        return self.access == "local"

    @property
    def has_accounts(self) -> bool:
        return self.access == "accounts"

    @property
    def prefix(self) -> str:
        """The path of the start page, with a slash at each end."""
        return urlsplit(self.url or "").path.rstrip("/") + "/"


def variable(name: str) -> str:
    return f"LEADERDYN_{name.upper()}"
