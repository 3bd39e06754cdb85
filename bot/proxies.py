"""The proxy that the environment names, which httpx reads whenever it makes a client."""

from collections.abc import Iterator
from contextlib import contextmanager

import httpx

from engine.errors import BadInput


@contextmanager
def proxy_errors() -> Iterator[None]:
    """Explains a bad proxy setting when a client is made. The library's text would quote the address."""
    try:
        yield
    except (ValueError, httpx.InvalidURL):
        raise BadInput(
            "A proxy setting cannot be used. HTTPS_PROXY, HTTP_PROXY and ALL_PROXY take an address that starts "
            "with http://, https://, socks5:// or socks5h://, and NO_PROXY takes host names with commas between."
        ) from None
