"""Make the benchmark's pattern lists and texts from Debian packages: corpus.py FOLDER

It needs `apt-get update` to have run. The draws are seeded, so equal packages give equal files.
"""

import gzip
import lzma
import random
import re
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path


class Corpus:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.downloads = folder / "packages"
        self.downloads.mkdir(parents=True, exist_ok=True)

    def find(self, package: str, pattern: str) -> list[Path]:
        """The files of a package that match, in name order. It is fetched on first use."""
        tree = self.downloads / package
        if not tree.exists():
            subprocess.run(["apt-get", "download", package], cwd=self.downloads, check=True)
            for archive in self.downloads.glob(f"{package}_*.deb"):
                subprocess.run(["dpkg-deb", "--extract", archive, tree], check=True)
                archive.unlink()
        return sorted(tree.rglob(pattern))

    def dictionary(self, package: str, name: str) -> list[bytes]:
        return self.find(package, f"share/dict/{name}")[0].read_bytes().split(b"\n")

    def save(self, name: str, content: bytes) -> None:
        (self.folder / name).write_bytes(content)

    def save_list(self, name: str, patterns: Iterable[bytes]) -> None:
        distinct = filter(None, dict.fromkeys(patterns))
        self.save(f"{name}.list", b"\n".join(distinct) + b"\n")


def without_headers(fasta: bytes) -> bytes:
    return re.sub(rb"(?m)^>.*$", b"", fasta).replace(b"\n", b"")


def make_texts(corpus: Corpus) -> None:
    corpus.save("english.txt", gzip.decompress(corpus.find("dict-gcide", "gcide.dict.dz")[0].read_bytes()))
    manuals = [page for page in corpus.find("manpages-ja", "man[1-8]/*.gz") if not page.is_symlink()]
    corpus.save("japanese.txt", b"".join(gzip.decompress(page.read_bytes()) for page in manuals))
    fasta = b"".join(lzma.decompress(genome.read_bytes()) for genome in corpus.find("kleborate-examples", "*.fna.xz"))
    corpus.save("klebsiella.fa", fasta)
    corpus.save("dna.txt", without_headers(fasta))
    # The package has Swiss-Prot backwards, as a decoy.
    decoys = corpus.find("pftools", "reversed.seq")[0].read_bytes().split(b"\n>")
    proteins = (without_headers(decoy.split(b"\n", 1)[-1])[::-1] for decoy in decoys)
    corpus.save("protein.txt", b"\n".join(proteins) + b"\n")


def make_word_lists(corpus: Corpus, draws: random.Random) -> None:
    english = corpus.dictionary("wamerican", "american-english")
    medium = [word for word in english if len(word) > 5]
    corpus.save_list("words-10", draws.sample(medium, 10))
    corpus.save_list("words-1k", draws.sample(medium, 1000))
    corpus.save_list("words-long", (word for word in english if len(word) > 9))
    corpus.save_list("words-all", english)
    corpus.save_list("words-huge", corpus.dictionary("wamerican-insane", "american-english-insane"))
    corpus.save_list("french", corpus.dictionary("wfrench", "french"))
    firewall = b"\n".join(data.read_bytes() for data in corpus.find("modsecurity-crs", "rules/*.data"))
    corpus.save_list("waf", (line for line in map(bytes.strip, firewall.split(b"\n")) if line[:1] != b"#"))
    lexicon = "\n".join(table.read_bytes().decode("euc_jp") for table in corpus.find("mecab-ipadic", "*.csv"))
    corpus.save_list("ipadic", (entry.partition(",")[0].encode() for entry in lexicon.split("\n")))


def make_dna_lists(corpus: Corpus, draws: random.Random) -> None:
    genome = without_headers(gzip.decompress(corpus.find("bowtie-examples", "NC_008253.fna.gz")[0].read_bytes()))
    corpus.save_list("kmers", (genome[at : at + 31] for at in draws.sample(range(len(genome) - 31), 100_000)))
    corpus.save_list("genes", (genome[10_000 * gene :][: draws.randint(100, 2100)] for gene in range(482)))
    corpus.save_list("random-dna", (bytes(draws.choices(b"ACGT", k=draws.randint(1, 20))) for _ in range(95_000)))
    enzymes = corpus.find("python3-biopython", "Restriction_Dictionary.py")[0].read_bytes()
    corpus.save_list("enzymes", sorted(re.findall(rb"site['\"]: ['\"]([ABCDGHKMNRSTVWY]+)['\"]", enzymes)))

    def gapped() -> bytes:
        wild = draws.sample(range(24), 3)
        return bytes(ord("N") if at in wild else draws.choice(b"ACGT") for at in range(24))

    corpus.save_list("gapped-dna", (gapped() for _ in range(100_000)))


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    corpus, draws = Corpus(Path(sys.argv[1]).resolve()), random.Random(1975)
    make_texts(corpus)
    make_word_lists(corpus, draws)
    make_dna_lists(corpus, draws)
    corpus.save("complete", b"")


if __name__ == "__main__":
    main()
