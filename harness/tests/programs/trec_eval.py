"""Holds the measures of a `relevance` run to those that trec_eval gives for its TREC files.

trec_eval breaks ties by name. An answer without ties must therefore agree exactly, and one with
ties must agree with the mean over many random orders of its ties.
"""

import csv
import importlib
import random
import statistics
import sys
from pathlib import Path

MEASURES = {"precision_at_10": "P_10", "average_precision": "map_cut_100", "ndcg": "ndcg_cut_100"}
ORDERS = 2000


def main(run: Path) -> None:
    # It has no type annotations.
    trec = importlib.import_module("pytrec_eval")
    (folder,) = (run / "trec").iterdir()
    qrels = trec.parse_qrel((folder / "qrels.txt").read_text().splitlines())
    evaluator = trec.RelevanceEvaluator(qrels, {"P.10", "map_cut.100", "ndcg_cut.100"})
    ranked = {it.stem: trec.parse_run(it.read_text().splitlines()) for it in folder.glob("*.run")}
    rng = random.Random(0)
    kinds_with_hits = set()
    for row in csv.DictReader((run / "measurements.csv").read_text().splitlines()):
        query = row["query"]
        scores = ranked[row["strategy"]].get(query, {"nothing": 0.0})
        has_ties = len(set(scores.values())) < len(scores)
        # Scores are whole numbers, so the noise reorders only ties.
        orders = (
            {document: score + rng.random() / 2 for document, score in scores.items()}
            for _ in range(ORDERS if has_ties else 1)
        )
        results = [evaluator.evaluate({query: order})[query] for order in orders]
        for ours, theirs in MEASURES.items():
            values = [result[theirs] for result in results]
            mean = statistics.fmean(values)
            noise = 5 * statistics.pstdev(values) / ORDERS**0.5 + 1e-3 if has_ties else 1e-6
            if abs(float(row[ours]) - mean) > noise:
                sys.exit(f"{row['strategy']} on {query}: {ours} is {row[ours]}, not {mean}")
        if float(row["ndcg"]) > 0:
            kinds_with_hits.add(has_ties)
    if len(kinds_with_hits) < 2:
        sys.exit("the run needs relevant hits both in answers with ties and in answers without")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
