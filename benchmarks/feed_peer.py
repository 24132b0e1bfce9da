"""The join of pings to panels in DuckDB: an equi-join on grid cells, and then the great-circle distance.

It is given what can be known of the simulated feed and that `planner prepare` finds out row by row: that every row is
valid, and that the zone's offset is the same all month.
"""

from pathlib import Path
from typing import Any

from planner.exposure.density import CELL_M
from planner.model.places import EARTH_RADIUS_M, METRES_PER_DEGREE

_OFFSET_S = -5 * 3600


def connect(feed: Path, radius_m: float) -> Any:
    """With a view `pings`, a table `cells` of each panel in every cell that it may reach, and a macro `near`."""
    import duckdb

    db = duckdb.connect()
    db.execute("SET preserve_insertion_order = false; SET enable_progress_bar = false")
    db.execute(
        "CREATE TABLE panels AS SELECT row_number() OVER () - 1 AS panel, lat, lon FROM read_csv(?)",
        [str(feed / "billboards.csv")],
    )
    widest, middle = db.execute(
        "SELECT cos(radians(max(abs(lat)) + 0.01)), cos(radians(median(lat))) FROM panels"
    ).fetchall()[0]
    half_lat = radius_m / METRES_PER_DEGREE
    half_lon, map_lat = half_lat / widest, CELL_M / METRES_PER_DEGREE
    db.read_parquet(str(feed / "pings" / "*.parquet")).create_view("files")
    db.execute(f"""
        CREATE MACRO step(degrees, size) AS floor(degrees / size::DOUBLE)::BIGINT;
        CREATE MACRO map_cell(lat, lon) AS step(lat + 90, {map_lat}) * 1048576 + step(lon + 180, {map_lat / middle});
        CREATE MACRO near(lat, lon, at_lat, at_lon, cos_lat) AS
            abs(lat - at_lat) <= {half_lat}::DOUBLE AND abs(lon - at_lon) <= {half_lon}::DOUBLE AND
            sin(radians(lat - at_lat) / 2) ** 2 + cos_lat * cos(radians(lat)) * sin(radians(lon - at_lon) / 2) ** 2
            <= sin({radius_m / EARTH_RADIUS_M / 2}::DOUBLE) ** 2;
        CREATE TABLE cells AS
            SELECT y * 16777216 + x AS cell, panel::INT AS panel,
                lat AS at_lat, lon AS at_lon, cos(radians(lat)) AS cos_lat
            FROM panels,
                generate_series(step(lat - {half_lat}, {half_lat}), step(lat + {half_lat}, {half_lat})) AS ys(y),
                generate_series(step(lon - {half_lon}, {half_lon}), step(lon + {half_lon}, {half_lon})) AS xs(x);
        CREATE MACRO grid_cell(lat, lon) AS step(lat, {half_lat}) * 16777216 + step(lon, {half_lon});
        CREATE VIEW pings AS SELECT user_id, lat, lon, epoch_ms(start) // 1000 + {_OFFSET_S} AS start_s FROM files;
    """)
    return db


def prepare(feed: Path, out: Path, radius_m: float) -> None:
    """What a prepared city holds, as Parquet: records near panels, people, map cells and hourly counts.

    A record's `place` shows where others were left out. One sort gives it sooner than a window function does.
    """
    out.mkdir(exist_ok=True)
    with connect(feed, radius_m) as db:
        db.read_parquet(str(feed / "people.parquet")).create_view("roster")
        db.execute("""
            CREATE TABLE people AS SELECT (row_number() OVER (ORDER BY user_id) - 1)::INT AS person, *
            FROM (SELECT DISTINCT user_id FROM pings) FULL JOIN roster USING (user_id);
            SET preserve_insertion_order = true;
            CREATE TABLE coded AS
                SELECT person, lat, lon, start_s FROM pings JOIN people USING (user_id) ORDER BY person, start_s;
            SET preserve_insertion_order = false
        """)
        tables = {
            "people": "FROM people",
            "footprint": "SELECT DISTINCT person, map_cell(lat, lon) AS cell FROM coded",
            "hours": "SELECT start_s // 3600 % 24 AS hour, count(*), min(start_s), max(start_s) FROM coded GROUP BY 1",
            "records": """
                SELECT person, lat, lon, start_s, coded.rowid AS place FROM coded
                SEMI JOIN cells ON cell = grid_cell(lat, lon) AND near(lat, lon, at_lat, at_lon, cos_lat)
            """,
        }
        for name, query in tables.items():
            db.sql(query).write_parquet(str(out / f"{name}.parquet"))


def sightings(feed: Path, radius_m: float) -> tuple[int, int]:
    """The bare join, to distinct people and hourly slots, in memory: how many pairs, and the sum of their slot keys."""
    with connect(feed, radius_m) as db:
        db.execute("""
            CREATE TABLE sightings AS SELECT DISTINCT user_id, (panel * 1440 + start_s // 3600 % 24 * 60)::INT AS slot
            FROM pings JOIN cells ON cell = grid_cell(lat, lon) WHERE near(lat, lon, at_lat, at_lon, cos_lat)
        """)
        count, total = db.execute("SELECT count(*), sum(slot) FROM sightings").fetchall()[0]
    return count, total
