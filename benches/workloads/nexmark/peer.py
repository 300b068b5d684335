"""Runs SQL on DuckDB in a folder of Nexmark tables. Prints the seconds, and then the rows."""

import sys
import time

import duckdb

TABLES = {
    "person": "time BIGINT, id BIGINT, name VARCHAR, city VARCHAR, state VARCHAR",
    "auction": "time BIGINT, id BIGINT, seller BIGINT, category BIGINT, ends BIGINT",
    "bid": "time BIGINT, auction BIGINT, bidder BIGINT, price BIGINT",
}


def main(sql: str) -> None:
    """The time is that of reading and answering, without starting Python or printing."""
    *views, query = sql.split(";")
    started = time.perf_counter()
    database = duckdb.connect()
    for table, columns in TABLES.items():
        types = dict(column.split() for column in columns.split(", "))
        source = f"read_csv('{table}.csv', columns = {types}, auto_detect = false)"
        database.execute(f"CREATE VIEW {table} AS FROM {source}")
    for view in views:
        database.execute(view)
    database.execute(f"CREATE TABLE answers AS {query}")
    print(time.perf_counter() - started)
    for when, *values in database.execute("FROM answers").fetchall():
        print(when, "q", *values, sep=",")


main(sys.argv[1])
