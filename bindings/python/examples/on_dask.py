"""Tag and mask the `text` column of Parquet files on Dask, and count the rows that have each label.

fossick compile grammar/personal-data.pat -o personal.fsk
python on_dask.py personal.fsk mail/ masked/ --scheduler tcp://scheduler:8786
"""

import argparse

import dask.dataframe as dd
import pandas as pd
import pyarrow as pa
from dask.dataframe.utils import make_meta
from distributed import Client

import fossick


def tag_partition(rows: pd.DataFrame, matcher: fossick.Matcher) -> pd.DataFrame:
    return rows.assign(labels=matcher.column.labels(rows["text"]), text=matcher.column.mask(rows["text"], "*"))


def tag_and_mask(rows: dd.DataFrame, matcher: fossick.Matcher, output: str) -> dict[str, int]:
    """Writes the rows with their labels and their masked text, and returns how many have each label."""
    tagged = rows.map_partitions(tag_partition, matcher)
    schema = pa.Schema.from_pandas(make_meta(tagged), preserve_index=False)
    # As objects, the lists make files that pandas reads with its default options.
    tagged.astype({"labels": object}).to_parquet(output, write_index=False, schema=schema)
    # Counting in what was written spares a second search.
    labels = dd.read_parquet(output, columns=["labels"], dtype_backend="pyarrow")["labels"]
    return dict(labels.explode().value_counts().compute().items())


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("image", help="the patterns, from `fossick compile`")
    parser.add_argument("input", help="Parquet with a `text` column")
    parser.add_argument("output", help="the folder to make")
    parser.add_argument("--scheduler", help="the address of a cluster; without it, one starts on this machine")
    options = parser.parse_args(arguments)

    with Client(options.scheduler):
        counts = tag_and_mask(dd.read_parquet(options.input), fossick.load(options.image), options.output)
    for label, count in sorted(counts.items()):
        print(f"{count}\t{label}")


if __name__ == "__main__":
    main()
