"""Time the Python package against its peers, on one thread, and a Spark job at two sizes.

It needs a release build of the package, and bindings/python/requirements-dev.txt. It prints Markdown, and its status is
1 if a target is missed.
"""

import argparse
import collections
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import ahocorasick
import ahocorasick_rs
import daachorse
import fossick

BENCH = Path(__file__).resolve().parent
LISTS = ["any-1000", "words-long", "words-all"]
ROUNDS = 7
# One line in so many is searched by itself, to keep the whole under two minutes.
LINE_STEP = 8
LINES_TARGET = 1.2
COLUMN_TARGET = 3.0
SPARK_ROWS = [200_000, 2_000_000]
SPARK_FILES = 4


class Peer(NamedTuple):
    name: str
    search: Callable[[Any], Any]
    # The end and the pattern of one of its matches.
    identify: Callable[[Any], tuple[int, int]]
    takes_bytes: bool = False


def peers(patterns: list[str]) -> Iterator[Peer]:
    for engine in ["DFA", "ContiguousNFA"]:
        automaton = ahocorasick_rs.AhoCorasick(
            patterns,
            matchkind=ahocorasick_rs.MatchKind.LeftmostLongest,
            implementation=getattr(ahocorasick_rs.Implementation, engine),
        )
        yield Peer(f"ahocorasick_rs, {engine}", automaton.find_matches_as_indexes, lambda found: (found[2], found[0]))

    longest = daachorse.MATCH_KIND_LEFTMOST_LONGEST
    by_characters = daachorse.CharwiseDoubleArrayAhoCorasick(patterns, match_kind=longest)
    yield Peer("daachorse, str", by_characters.find, lambda found: found[1:])
    by_bytes = daachorse.DoubleArrayAhoCorasick([pattern.encode() for pattern in patterns], match_kind=longest)
    yield Peer("daachorse, bytes", by_bytes.find, lambda found: found[1:], takes_bytes=True)

    trie = ahocorasick.Automaton(ahocorasick.STORE_INTS)
    for number, pattern in enumerate(patterns):
        trie.add_word(pattern, number)
    trie.make_automaton()
    yield Peer("pyahocorasick", lambda line: list(trie.iter_long(line)), lambda found: (found[0] + 1, found[1]))


class Run(NamedTuple):
    search: Callable[[Any], object]
    texts: Sequence[object]

    def seconds(self) -> float:
        started = time.process_time()
        collections.deque(map(self.search, self.texts), maxlen=0)
        return time.process_time() - started


def least_seconds(runs: Sequence[Run]) -> list[float]:
    """The best processor time of each. They take turns, so that a slow spell of the machine hits them all."""
    rounds = [[run.seconds() for run in runs] for _ in range(ROUNDS)]
    return [min(times) for times in zip(*rounds, strict=True)]


def agrees(peer: Peer, matcher: fossick.Matcher, lines: Sequence[Any]) -> bool:
    return all(
        [(found.end, found.pattern) for found in matcher.find_all(line)] == list(map(peer.identify, peer.search(line)))
        for line in lines
    )


def verdict(ratio: float, target: float) -> str:
    return f"{ratio:.2f}" if ratio >= target else f"{ratio:.2f}, under {target}"


def time_lines(lists: dict[str, list[str]], lines: list[str]) -> bool:
    print(f"`find_all` on each of {len(lines):,} lines, in ns a line\n")
    print("| list | fossick | fastest peer | its time | times as fast | peers with other matches |")
    print("|---|--:|---|--:|--:|---|")
    # Both are made anew. Lines that were picked from a longer list lie far apart, and each would miss the cache.
    encoded = [line.encode() for line in lines]
    lines = [line.decode() for line in encoded]
    ratios = []
    for name, patterns in lists.items():
        matcher = fossick.compile(patterns)
        runs, differing = {}, []
        for peer in peers(patterns):
            texts = encoded if peer.takes_bytes else lines
            if agrees(peer, matcher, texts):
                runs[peer.name] = Run(peer.search, texts)
            else:
                differing.append(peer.name)
        if not runs:
            sys.exit(f"{name}: no peer finds the same matches")
        seconds = least_seconds([Run(matcher.find_all, lines), *runs.values()])
        ours, *others = (taken / len(lines) * 1e9 for taken in seconds)
        theirs = dict(zip(runs, others, strict=True))
        fastest = min(theirs, key=theirs.__getitem__)
        ratios.append(theirs[fastest] / ours)
        shown = verdict(ratios[-1], LINES_TARGET)
        print(f"| {name} | {ours:.0f} | {fastest} | {theirs[fastest]:.0f} | {shown} | {'; '.join(differing)} |")
    return min(ratios) >= LINES_TARGET


def time_column(lists: dict[str, list[str]], lines: list[str]) -> bool:
    # Polars reads this as it is imported.
    os.environ["POLARS_MAX_THREADS"] = "1"
    import polars

    column = polars.Series(lines)
    megabytes = float(column.str.len_bytes().sum()) / 1e6
    print(f"`column.is_match` on a Polars series of {len(lines):,} lines, in MB/s\n")
    print("| list | fossick | `str.contains_any` | times as fast |\n|---|--:|--:|--:|")

    def compare(name: str, patterns: list[str]) -> float:
        matcher = fossick.compile(patterns)
        if not matcher.column.is_match(column).equals(column.str.contains_any(patterns)):
            sys.exit(f"{name}: Polars finds other rows")

        def contains_any(rows: polars.Series) -> polars.Series:
            return rows.str.contains_any(patterns)

        runs = [Run(matcher.column.is_match, [column]), Run(contains_any, [column]), Run(contains_any, [column[:1]])]
        ours, with_building, building = least_seconds(runs)
        # Polars builds its automaton in each call. That time, which one row shows, is taken off.
        theirs = with_building - building
        print(
            f"| {name} | {megabytes / ours:.0f} | {megabytes / theirs:.0f} | {verdict(theirs / ours, COLUMN_TARGET)} |"
        )
        return theirs / ours

    return min([compare(name, patterns) for name, patterns in lists.items()]) >= COLUMN_TARGET


def time_spark(patterns: list[str], lines: list[str]) -> None:
    sys.path.append(str(BENCH.parent / "bindings/python/examples"))
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable)
    import on_spark
    import polars
    from pyspark.sql import SparkSession

    builder = SparkSession.builder.master("local[2]").config("spark.sql.shuffle.partitions", "2")
    spark = builder.config("spark.ui.enabled", "false").config("spark.ui.showConsoleProgress", "false").getOrCreate()
    spark.sparkContext.setLogLevel("ERROR")
    matcher = fossick.compile(patterns)

    def seconds(row_count: int) -> float:
        rows = polars.DataFrame({"text": (lines * (row_count // len(lines) + 1))[:row_count]})
        with tempfile.TemporaryDirectory() as folder:
            for number, part in enumerate(rows.iter_slices(row_count // SPARK_FILES)):
                part.write_parquet(f"{folder}/input/{number}.parquet", mkdir=True)
            started = time.perf_counter()
            on_spark.tag_and_mask(spark.read.parquet(f"{folder}/input"), matcher, f"{folder}/output")
            return time.perf_counter() - started

    # The first job also starts the workers and warms the JVM up.
    seconds(SPARK_ROWS[0])
    times = [seconds(row_count) for row_count in SPARK_ROWS]
    spark.stop()
    print("The Spark example with words-long, on two workers\n\n| rows | seconds | growth |\n|--:|--:|--:|")
    for row_count, taken in zip(SPARK_ROWS, times, strict=True):
        print(f"| {row_count:,} | {taken:.1f} | {taken / times[0]:.1f} |")


def main() -> int:
    sections = ["lines", "column", "spark"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="the folder that bench/corpus.py has made")
    parser.add_argument("--only", choices=sections, nargs="+", default=sections)
    options = parser.parse_args()

    lines = (options.corpus / "english.txt").read_text("utf-8", errors="replace").splitlines()
    lists = {name: (options.corpus / f"{name}.list").read_text("utf-8").splitlines() for name in LISTS}
    met = True
    if "lines" in options.only:
        met &= time_lines(lists, lines[::LINE_STEP])
        print()
    if "column" in options.only:
        met &= time_column(lists, lines)
        print()
    if "spark" in options.only:
        time_spark(lists["words-long"], lines)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
