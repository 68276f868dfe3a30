"""A STAR strategy in SQL on DuckDB: one thread, self-joins over a sorted edge table.

It declines a query in which an object is absent from a frame that others are in, since counting
frames by assignment works only when every frame assigns every object.

Try it with:  pip install duckdb && starbench check 'python3 duckdb_sql.py'
"""

import json
import sys
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

import duckdb

Json = dict[str, Any]

TABLES = {
    "videos": "video INTEGER, name VARCHAR, frames INTEGER, width DOUBLE, height DOUBLE",
    "labels": "video INTEGER, object INTEGER, label VARCHAR",
    "boxes": "video INTEGER, frame INTEGER, object INTEGER,"
    " x DOUBLE, y DOUBLE, width DOUBLE, height DOUBLE",
}

# A "kind" is a distinct set of labels, so that a label test becomes a test of one small number.
KINDS = """
CREATE TABLE objects AS
SELECT video, object, labels, dense_rank() OVER (ORDER BY labels)::INTEGER AS kind
FROM (SELECT video, object, list(label ORDER BY label) AS labels FROM labels GROUP BY ALL)
"""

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


class Index:
    def __init__(self, folder: str, config: Json) -> None:
        self.db = duckdb.connect(config={"threads": 1})
        self.db.execute("SET enable_progress_bar = false")
        for name, columns in TABLES.items():
            self.db.execute(f"CREATE TABLE {name} ({columns})")
            types = dict(column.split() for column in columns.split(","))
            self.db.execute(
                f"INSERT INTO {name} FROM read_csv(?, header = true, auto_detect = false,"
                f" quote = '\"', escape = '\"', columns = {types})",
                [str(Path(folder, f"{name}.csv"))],
            )

        start = time.perf_counter()
        self.angles, self.distances = map(int, config["granularity"].split("x"))
        diagonal = config["distance_unit"] == "diagonal"
        unit = "sqrt(v.width ^ 2 + v.height ^ 2)" if diagonal else "v.width + v.height"
        self.db.execute(KINDS)
        self.db.execute(EDGES.format(unit=unit, angles=self.angles, distances=self.distances))
        self.kinds = self.db.execute("SELECT DISTINCT kind, labels FROM objects").fetchall()
        self.build_seconds = time.perf_counter() - start
        for name in [*TABLES, "objects"]:
            self.db.execute(f"DROP TABLE {name}")

    def size(self) -> int:
        memory = self.db.execute("SELECT sum(memory_usage_bytes) FROM duckdb_memory()")
        return int(memory.fetchall()[0][0])

    def search(self, query: Json) -> list[Json]:
        offsets = defaultdict(list)  # equal stars are joined once
        for offset, star in enumerate(query["frames"]):
            if star:
                offsets[json.dumps(star)].append(offset)
        matches = (self.star_sql(json.loads(star), at, query) for star, at in offsets.items())
        objects = ", ".join(f"o{role}" for role in range(len(query["labels"])))
        sql = RANKING.format(objects=objects, matches=" UNION ALL ".join(matches), k=query["k"])
        keys = ("video", "start", "score", "objects")
        return [dict(zip(keys, row, strict=True)) for row in self.db.execute(sql).fetchall()]

    def star_sql(self, star: Json, offsets: list[int], query: Json) -> str:
        """A row for each window and assignment that match `star` at one of `offsets`."""
        columns = {star["anchor"]: "e0.u"}
        tables, conditions = [], []
        for i, edge in enumerate(star["edges"]):
            columns[edge["target"]] = f"e{i}.v"
            tables.append(f"edges e{i}" + (f" ON e{i}.origin = e0.origin" if i else ""))
            in_range = edge["angle"] < self.angles and edge["distance"] < self.distances
            bucket = edge["angle"] * self.distances + edge["distance"] if in_range else -1
            conditions += [
                f"e{i}.bucket = {bucket}",
                self.has_labels(f"e{i}.u_kind", query["labels"][star["anchor"]]),
                self.has_labels(f"e{i}.v_kind", query["labels"][edge["target"]]),
                *(f"e{i}.v <> e{j}.v" for j in range(i)),
            ]
        assignment = ", ".join(f"{columns[role]} AS o{role}" for role in sorted(columns))
        return f"""
            SELECT * FROM (
                SELECT e0.video, e0.frame, e0.frames_left, unnest({offsets}) AS shift,
                       e0.frame - shift AS start, {assignment}
                FROM {" JOIN ".join(tables)} WHERE {" AND ".join(conditions)}
            ) WHERE start >= 0 AND frames_left + shift >= {len(query["frames"])}
        """

    def has_labels(self, column: str, wanted: list[str]) -> str:
        kinds = [str(kind) for kind, labels in self.kinds if set(wanted) <= set(labels)]
        return f"{column} IN ({', '.join(kinds)})" if kinds else "false"


def answer(index: Index, message: Json) -> Json:
    query = message["query"]
    if any(star and len(star["edges"]) + 1 < len(query["labels"]) for star in query["frames"]):
        return {"type": "declined", "reason": "an object is absent from some frames"}
    start = time.perf_counter()
    hits = index.search(query)
    seconds = time.perf_counter() - start
    return {"type": "answer", "id": message["id"], "answer": hits, "seconds": seconds}


def main() -> None:
    for line in sys.stdin:
        message = json.loads(line)
        reply: Json
        if message["type"] == "hello":
            reply = {"type": "hello", "protocol": 1, "version": f"DuckDB {duckdb.__version__}"}
        elif message["type"] == "build":
            index = Index(message["data"], message["config"])
            reply = {"type": "built", "seconds": index.build_seconds, "index_bytes": index.size()}
        else:
            reply = answer(index, message)
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    main()
