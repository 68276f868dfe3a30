"""A STAR strategy in SQL on DuckDB: one thread, self-joins over a sorted edge table.

It declines a query in which an object is absent from a frame that others are in, since counting
frames by assignment works only when every frame assigns every object.

It needs the starbench package and duckdb. Try it with:  starbench check 'python3 duckdb_sql.py'
"""

from collections import defaultdict

import duckdb
import numpy as np

import starbench
from starbench import Grid, Hit, Query, QueryGraph, Tracks

VIDEO_COLUMNS = [("video", "i4"), ("frames", "i4"), ("width", "f8"), ("height", "f8")]

# Sorting by bucket and kinds lets DuckDB skip all but a few row groups for each query edge.
# `origin` numbers the box that an edge starts at, so that a star joins on one integer.
EDGES = """
CREATE TABLE edges AS
WITH points AS (
    SELECT b.rowid::INTEGER AS origin, video, frame, object, x, y, kind, {unit} AS unit,
           v.frames - frame AS frames_left
    FROM boxes b JOIN objects USING (video, object) JOIN videos v USING (video)
)
SELECT (least({angles} - 1,
              floor((atan2(q.y - p.y, abs(q.x - p.x)) / pi() + 0.5) * {angles} + 1e-9))
          * {distances}
        + least({distances} - 1,
                floor(sqrt((q.x - p.x) ^ 2 + (q.y - p.y) ^ 2) / p.unit * {distances} + 1e-9))
       )::INTEGER AS bucket,
       p.kind AS u_kind, q.kind AS v_kind, p.origin, p.video, p.frame, p.frames_left,
       p.object AS u, q.object AS v
FROM points p JOIN points q USING (video, frame)
WHERE p.object <> q.object AND (p.x < q.x OR (p.x = q.x AND p.y <= q.y))
ORDER BY bucket, u_kind, v_kind, p.origin
"""

RANKING = """
SELECT video, start, max(score) AS best, arg_max([{objects}], score)
FROM (SELECT video, start, {objects}, count(*) AS score FROM ({matches}) GROUP BY ALL)
GROUP BY video, start ORDER BY best DESC, video, start LIMIT {k}
"""


class DuckDbSql:
    def __init__(self) -> None:
        self.db = duckdb.connect(config={"threads": 1})
        self.db.execute("SET enable_progress_bar = false")

    def build(self, data: Tracks, grid: Grid) -> None:
        self.grid = grid
        # A "kind" is a distinct set of labels, so that a label test becomes a test of one number.
        self.kinds: dict[frozenset[str], int] = {}
        objects = [
            (position, object, self.kinds.setdefault(labels, len(self.kinds)))
            for position, video in enumerate(data.videos)
            for object, labels in enumerate(video.labels)
        ]
        videos = [(at, v.frame_count, v.width, v.height) for at, v in enumerate(data.videos)]
        tables = {
            "objects": np.array(objects, [(name, "i4") for name in ("video", "object", "kind")]),
            "videos": np.array(videos, VIDEO_COLUMNS),
            "boxes": data.boxes,
        }
        for name, rows in tables.items():
            self.db.register("arrays", {key: rows[key].copy() for key in rows.dtype.names or ()})
            self.db.execute(f"CREATE TABLE {name} AS FROM arrays")
            self.db.unregister("arrays")

        diagonal = grid.distance_unit == "diagonal"
        unit = "sqrt(v.width ^ 2 + v.height ^ 2)" if diagonal else "v.width + v.height"
        self.db.execute(EDGES.format(unit=unit, angles=grid.angles, distances=grid.distances))
        for name in tables:
            self.db.execute(f"DROP TABLE {name}")

    def index_bytes(self) -> int:
        memory = self.db.execute("SELECT sum(memory_usage_bytes) FROM duckdb_memory()")
        return int(memory.fetchall()[0][0])

    def search(self, query: Query) -> list[Hit]:
        offsets = defaultdict(list)  # Equal stars are joined once.
        for offset, star in query.graphs():
            if len(star.edges) + 1 < len(query.labels):
                raise starbench.Declined("an object is absent from some frames")
            offsets[star].append(offset)
        matches = (self.star_sql(star, at, query) for star, at in offsets.items())
        objects = ", ".join(f"o{number}" for number in range(len(query.labels)))
        sql = RANKING.format(objects=objects, matches=" UNION ALL ".join(matches), k=query.k)
        return [Hit(*row) for row in self.db.execute(sql).fetchall()]

    def star_sql(self, star: QueryGraph, offsets: list[int], query: Query) -> str:
        """A row for each window and assignment that match `star` at one of `offsets`."""
        columns = {star.anchor: "e0.u"}
        tables, conditions = [], []
        for i, edge in enumerate(star.edges):
            columns[edge.target] = f"e{i}.v"
            tables.append(f"edges e{i}" + (f" ON e{i}.origin = e0.origin" if i else ""))
            in_range = edge.angle < self.grid.angles and edge.distance < self.grid.distances
            bucket = edge.angle * self.grid.distances + edge.distance if in_range else -1
            conditions += [
                f"e{i}.bucket = {bucket}",
                self.has_labels(f"e{i}.u_kind", query.labels[star.anchor]),
                self.has_labels(f"e{i}.v_kind", query.labels[edge.target]),
                *(f"e{i}.v <> e{j}.v" for j in range(i)),
            ]
        assignment = ", ".join(f"{columns[number]} AS o{number}" for number in sorted(columns))
        return f"""
            SELECT * FROM (
                SELECT e0.video, e0.frame, e0.frames_left, unnest({offsets}) AS shift,
                       e0.frame - shift AS start, {assignment}
                FROM {" JOIN ".join(tables)} WHERE {" AND ".join(conditions)}
            ) WHERE start >= 0 AND frames_left + shift >= {len(query.frames)}
        """

    def has_labels(self, column: str, wanted: frozenset[str]) -> str:
        kinds = [str(kind) for labels, kind in self.kinds.items() if wanted <= labels]
        return f"{column} IN ({', '.join(kinds)})" if kinds else "false"


if __name__ == "__main__":
    starbench.serve(DuckDbSql, version=f"DuckDB {duckdb.__version__}")
