"""One Spark executor with one core, and on paper a terabyte on a hundred of them."""

import os
import sys
from pathlib import Path

from corpus import lines_of, timing
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

import hcz
import hcz.spark
from harness import print_heading, print_row

# One partition of the default size, so that each rate includes the cost of a task and its query.
TEXT_BYTES = 128 << 20
TERABYTE, EXECUTORS = 1e12, 100
NEEDLE = "a rare line, 5f3a9c"


def start() -> SparkSession:
    os.environ.update(
        SPARK_LOCAL_IP="127.0.0.1", SPARK_LOCAL_HOSTNAME="127.0.0.1", PYSPARK_PYTHON=sys.executable
    )
    builder = SparkSession.builder.master("local-cluster[1,1,1024]")
    for key in "spark.driver.bindAddress", "spark.driver.host":
        builder.config(key, "127.0.0.1")
    for key in "spark.ui.enabled", "spark.ui.showConsoleProgress", "spark.master.rest.enabled":
        builder.config(key, False)
    spark = builder.getOrCreate()
    hcz.spark.register(spark)
    return spark


def measure(spark: SparkSession, lines: list[bytes], work: Path) -> dict[str, float]:
    """The seconds of each job on these lines."""
    work.mkdir()
    (work / "plain").write_bytes(b"\n".join([*lines, NEEDLE.encode()]))
    plain = spark.read.text(str(work / "plain")).coalesce(1).toDF("text")

    def pack(**options: str) -> DataFrame:
        return spark.read.format("hcz").options(**options).load(str(work / "packs"))

    def expect(count: int, frame: DataFrame) -> None:
        if frame.where(F.octet_length("text") > 0).count() != count:
            sys.exit("Spark found another number of lines")

    writer = plain.write.format("hcz").option("index", True).mode("append")
    return {
        "Plain text to a pack with an index": timing(writer.save, str(work / "packs"))(),
        "Read every line": timing(expect, len(lines) + 1, pack())(),
        "Find a rare string": timing(expect, 1, pack(contains=NEEDLE))(),
        "Read every line of plain text, without hcz": timing(expect, len(lines) + 1, plain)(),
    }


def main(corpora: list[Path], work: Path) -> None:
    trees = [corpus / part for corpus in corpora for part in ("train", "fresh")]
    found = [line for tree in trees for line in lines_of(tree)]
    text = b"\n".join(line.decode(errors="replace").encode() for line in found) + b"\n"
    lines = (text * (TEXT_BYTES // len(text) + 1))[: TEXT_BYTES - 100].split(b"\n")[:-1]
    os.chdir(work)
    with start() as spark:
        measure(spark, lines[:10_000], work / "warm-up")
        times = measure(spark, lines, work / "timed")
    size = (work / "timed/plain").stat().st_size
    print_heading(
        f"{size / 1e6:.0f} MB on one executor with one core. The last column is on paper: it "
        "assumes that storage and the network keep up.",
        *("Job", "Seconds", "MB/s", f"Minutes for 1 TB on {EXECUTORS} executors"),
    )
    for job, seconds in times.items():
        minutes = TERABYTE / EXECUTORS / (size / seconds) / 60
        print_row(job, seconds, f"{size / 1e6 / seconds:,.0f}", f"{minutes:.1f}")
