import os
import secrets
import shutil
import socket
import threading
from types import SimpleNamespace

import pytest
import sqlalchemy as sa
import uvicorn

from selfassessment import open_campaign
from selfassessment.campaign import ledger_of
from selfassessment.web.server import application
from tests.selfassessment.helpers import client, links_of
from tests.support.setting import EXAMPLES

POSTGRES = os.environ.get("GRAPHRISK_TEST_POSTGRES")


@pytest.fixture(params=["sqlite", "postgresql"] if POSTGRES else ["sqlite"])
def store(request, tmp_path):
    """An empty store. With a URL in GRAPHRISK_TEST_POSTGRES, each test also runs there, in a schema of its own."""
    if request.param == "sqlite":
        yield tmp_path / "campaign.db"
        return
    url, schema = sa.make_url(POSTGRES), f"test_{secrets.token_hex(6)}"
    engine = sa.create_engine(url.set(drivername="postgresql+psycopg"), poolclass=sa.NullPool)
    with engine.begin() as connection:
        connection.execute(sa.schema.CreateSchema(schema))
    yield url.update_query_dict({"options": f"-csearch_path={schema}"}).render_as_string(hide_password=False)
    with engine.begin() as connection:
        connection.execute(sa.schema.DropSchema(schema, cascade=True))


@pytest.fixture
def unit(tmp_path):
    """A copy of the example."""
    return shutil.copytree(EXAMPLES / "campaign", tmp_path / "unit")


@pytest.fixture
def campaign(unit, store):
    """The example's seven questions, none of them answered."""
    return open_campaign(unit, store, roster=unit / "roster.csv", factors=["error", "fraud"], due="2026-03-31")


@pytest.fixture
def small(write, tmp_path, store):
    """Opens a campaign on errors in processes without a graph, put to Owner and Second."""

    def small(processes=("a",), last=None, losses=None, study="", **options):
        write("roster.csv", "owner,second_assessor,process\n" + "".join(f"Owner,Second,{p}\n" for p in processes))
        if last:
            write("assessments.csv", f"process,factor,frequency,max_loss\n{last}\n")
        if losses:
            write("losses.csv", "process,factor,amount\n" + "".join(f"{p},error,{amount}\n" for p, amount in losses))
            study += "\nlosses: {file: losses.csv, period_years: 5}"
        path = write("study.yaml", f"format: 1\ncurrency: CHF\nassessments: assessments.csv\n{study}")
        return open_campaign(path, store, roster=tmp_path / "roster.csv", factors=["error"], **options)

    return small


@pytest.fixture
def site(campaign, tmp_path):
    """The example's pages on loopback: the assessors' `links`, the coordinator's `review`, and an `http` client."""
    ledger = ledger_of(campaign)
    server = uvicorn.Server(uvicorn.Config(application(ledger), log_config=None, ws="none", lifespan="off"))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            with client() as http:
                review = f"{url}/review/{ledger.new_links([None])[0]}"
                yield SimpleNamespace(url=url, links=links_of(campaign, tmp_path, url), review=review, http=http)
        finally:
            server.should_exit = True
            thread.join()
