from concurrent.futures import ThreadPoolExecutor

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import inspect, text

from connectors.store import Store, metadata, schema
from connectors.store.renaming import declared_tables
from tests.postgres import database_url  # noqa: F401
from twin.errors import InputError, SpanwatchError

# ruff: noqa: F811


def test_migrations_make_exactly_the_tables_of_the_code(database_url):
    declared = declared_tables()
    with Store(database_url).read() as connection:
        context = MigrationContext.configure(connection, opts={"compare_type": True})
        assert compare_metadata(context, metadata) == []
        for table in declared:  # which Alembic does not compare
            key = inspect(connection).get_pk_constraint(table.name)["constrained_columns"]
            assert key == [column.name for column in table.primary_key], table.name
        assert schema.version(connection) == schema.revisions()[-1]


def test_a_new_store_can_be_opened_by_several_at_once(database_url):
    with ThreadPoolExecutor(4) as pool:
        stores = list(pool.map(Store, [database_url] * 4))
    for store in stores:
        with store.read() as connection:
            assert schema.is_current(connection)


def test_a_store_from_a_newer_version_is_refused(database_url):
    with Store(database_url).write() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(SpanwatchError, match="newer Spanwatch"):
        Store(database_url)


@pytest.mark.parametrize("url", ["mysql://a:secret@127.0.0.1/b", "a:secret", "sqlite://"])
def test_a_wrong_url_is_refused_without_its_password(url):
    with pytest.raises(InputError, match="sqlite:///") as caught:
        Store(url)
    assert "secret" not in str(caught.value)
