"""Tag and mask the `text` column of Parquet files on Spark, and count the rows that have each label.

fossick compile grammar/personal-data.pat -o personal.fsk
spark-submit on_spark.py personal.fsk mail/ masked/
"""

import argparse

from pyspark.sql import DataFrame, SparkSession, functions

import fossick
import fossick.spark


def tag_and_mask(rows: DataFrame, matcher: fossick.Matcher, output: str) -> dict[str, int]:
    """Writes the rows with their labels and their masked text, and returns how many have each label."""
    tagged = rows.withColumns(
        {"labels": fossick.spark.labels(matcher, "text"), "text": fossick.spark.mask(matcher, "text", "*")}
    )
    tagged.write.parquet(output)
    # Counting in what was written spares a second search.
    labels = rows.sparkSession.read.parquet(output).select(functions.explode("labels").alias("label"))
    return {label: count for label, count in labels.groupBy("label").count().collect()}


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("image", help="the patterns, from `fossick compile`")
    parser.add_argument("input", help="Parquet with a `text` column")
    parser.add_argument("output", help="the folder to make")
    options = parser.parse_args(arguments)

    spark = SparkSession.builder.appName("tag and mask").getOrCreate()
    counts = tag_and_mask(spark.read.parquet(options.input), fossick.load(options.image), options.output)
    for label, count in sorted(counts.items()):
        print(f"{count}\t{label}")


if __name__ == "__main__":
    main()
