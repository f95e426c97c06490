import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from tests.support import aggregator, portfolios
from tests.support.harness import Site


@pytest.fixture(scope="session")
def _three_markets(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("three-markets"))
    site.ingest(portfolios.alberta(), portfolios.ontario(), portfolios.california())
    site.settle(portfolios.FIRST, portfolios.LAST)
    assert site.rows("resource_days", status="held") == []
    return site


@pytest.fixture
def three_markets(_three_markets, tmp_path):
    """All three portfolios, settled from 7 to 18 July 2025."""
    return portfolios.copied(_three_markets, tmp_path)


@pytest.fixture(scope="session")
def _with_sites(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("with-sites"), aggregator.SETTINGS)
    site.ingest(*aggregator.portfolio())
    site.settle(portfolios.FIRST, portfolios.LAST)
    assert site.rows("resource_days", status="held") == []
    return site


@pytest.fixture
def with_sites(_with_sites, tmp_path):
    """An aggregator's resources in three markets, settled from 7 to 18 July 2025."""
    site = portfolios.copied(_with_sites, tmp_path)
    site.configure(aggregator.SETTINGS)
    return site


@pytest.fixture(scope="session")
def _one_day(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("one-day"))
    site.ingest(portfolios.one_load(), portfolios.load_day("2025-07-15"))
    site.settle("2025-07-15")
    return site


@pytest.fixture
def one_day(_one_day, tmp_path):
    """One Ontario load, settled for 15 July 2025."""
    return portfolios.copied(_one_day, tmp_path)


@pytest.fixture
def one_day_with_warehouse(_one_day, tmp_path):
    return portfolios.copied(_one_day, tmp_path, warehouse=True)


@pytest.fixture
def webhook():
    """A server on loopback, with its `url`, the bodies `received`, and the `status` that it answers with.

    It first gives each (status, headers) of `replies`. `seen` has each request's headers.
    """

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            server.received.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            server.seen.append(self.headers)
            status, headers = server.replies.pop(0) if server.replies else (server.status, {})
            self.send_response(status)
            for name, value in headers.items():
                self.send_header(name, value)
            self.end_headers()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.received, server.status, server.url = [], 200, f"http://127.0.0.1:{server.server_port}/hook/s3cret"
        server.replies, server.seen = [], []
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        yield server
        server.shutdown()
