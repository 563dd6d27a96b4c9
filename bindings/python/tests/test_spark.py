"""`hcz.spark`, on a cluster of two executors on this machine."""

import os
import shutil
import sys
from pathlib import Path

import pyarrow as pa
import pytest
from pyspark import TaskContext
from pyspark.sql import SparkSession
from pyspark.sql import functions as F
from pyspark.sql.types import StringType, StructType

import hcz
import hcz.spark
from hcz.spark._options import Options
from hcz.spark._writing import Writer
from samples import LINES, ROOT, TEXT, examples, flipped

pytestmark = pytest.mark.skipif(
    not (shutil.which("java") or os.environ.get("JAVA_HOME")), reason="Spark needs Java 17 or later"
)

ROWS = [("log", number, line.decode()) for number, line in enumerate(LINES, 1)]


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    home = tmp_path_factory.mktemp("spark")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(home)
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        patch.setenv("SPARK_LOCAL_HOSTNAME", "127.0.0.1")
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        settings = {
            "spark.master": "local-cluster[2,1,1024]",
            "spark.driver.bindAddress": "127.0.0.1",
            "spark.driver.host": "127.0.0.1",
            "spark.ui.enabled": False,
            "spark.master.rest.enabled": False,
            "spark.ui.showConsoleProgress": False,
            "spark.sql.python.filterPushdown.enabled": True,
            "spark.sql.shuffle.partitions": 2,
            # A short run is over before the optimising compiler pays.
            "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1",
            "spark.executor.extraJavaOptions": "-XX:TieredStopAtLevel=1",
        }
        session = SparkSession.builder.config(map=settings).getOrCreate()
    hcz.spark.register(session)
    yield session
    session.stop()


@pytest.fixture
def log(book):
    with hcz.PackWriter("log.hcp", index=True, block_size=1024, codebook=book) as out:
        out.add("log", TEXT)
    return Path("log.hcp").resolve()


def load(spark, path, **options):
    return spark.read.format("hcz").options(**options).load(os.path.abspath(path))


def save(frame, mode="append"):
    frame.write.format("hcz").mode(mode).save(os.path.abspath("out"))


def rows(frame):
    return sorted(map(tuple, frame.collect()))


def saved():
    """The lines in `out`, where all that Spark does not hide must be packs."""
    packs = [hcz.Pack(path) for path in Path("out").glob("[!_]*")]
    return sorted(line for pack in packs for name in pack.names() for line in pack.lines(name))


def numbers(spark, count, partitions):
    return spark.range(count, numPartitions=partitions).select(
        F.col("id").cast("string").alias("text")
    )


def test_one_pack_splits_into_partitions(spark, log):
    found = rows(load(spark, log, partitionBytes="64k").withColumn("p", F.spark_partition_id()))
    assert [row[:3] for row in found] == ROWS
    assert len({row[3] for row in found}) == 3


def test_contains_reads_only_the_blocks_that_the_index_names(spark, book):
    with hcz.PackWriter("x.hcp", index=True, block_size=16 << 10, codebook=book) as out:
        out.add("log", TEXT * 3 + b"a Rare_Word_17")
    data = Path("x.hcp").read_bytes()
    Path("x.hcp").write_bytes(flipped(data, len(data) // 2))
    with pytest.raises(hcz.DamagedError):
        hcz.Pack("x.hcp").read("log")
    expected = [("log", 3 * len(LINES) + 1, "a Rare_Word_17")]
    assert rows(load(spark, "x.hcp", contains="Rare_Word_17")) == expected
    pushed = load(spark, "x.hcp", pushdown=True)
    assert rows(pushed.where(pushed.text.contains("Rare_Word_17"))) == expected


def test_a_filter_does_not_stick_to_its_frame(spark, log):
    frame = load(spark, log)
    one, other = (frame.where(F.col("text").contains(f"{n} gauge")) for n in (4711, 4712))
    assert rows(one) == [ROWS[4711]]
    assert frame.count() == len(ROWS)
    assert rows(one.union(other)) == ROWS[4711:4713]


def test_text_that_is_not_utf8(spark):
    with hcz.PackWriter("odd.hcp") as out:
        out.add("odd", b"fine\ncaf\xe9 au lait\r\n\n")
    with pytest.raises(Exception, match="odd, line 2: the text is not UTF-8"):
        load(spark, "odd.hcp").collect()
    replaced = load(spark, "odd.hcp", errors="replace", pushdown=True).where(
        F.col("text").contains("\ufffd au")
    )
    assert rows(replaced) == [("odd", 2, "caf\ufffd au lait\r")]
    save(load(spark, "odd.hcp", binary=True))
    assert saved() == [b"", b"caf\xe9 au lait\r", b"fine"]


def test_writing_appends_and_overwrites(spark):
    save(numbers(spark, 2, 3))
    save(numbers(spark, 1, 1))
    assert (len(os.listdir("out")), saved()) == (3, [b"0", b"0", b"1"])
    several = [os.path.abspath(path) for path in ("out", max(Path("out").iterdir()))]
    texts = spark.read.format("hcz").schema("text string").load(several)
    assert len(texts.collect()) == 4
    save(numbers(spark, 0, 1), "overwrite")
    assert (saved(), load(spark, "out").count()) == ([], 0)


def test_a_retried_task_counts_once_and_a_failed_job_not_at_all(spark):
    def fails_once_midway(batches):
        task = TaskContext.get()
        for number, batch in enumerate(batches):
            if number == 2 and task.partitionId() == 1 and task.attemptNumber() == 0:
                raise RuntimeError("the first attempt")
            yield batch

    expected = sorted(b"%d" % number for number in range(60_000))
    save(numbers(spark, 60_000, 2).mapInArrow(fails_once_midway, "text string"))
    assert (len(os.listdir("out")), saved()) == (2, expected)
    with pytest.raises(Exception, match="a text is null"):
        save(numbers(spark, 4, 2).replace("3", None), "overwrite")
    assert saved() == expected


@pytest.mark.parametrize(("text", "fault"), [(None, "is null"), ("a\nb", "has a line feed")])
def test_a_text_that_is_no_line_is_refused(text, fault):
    writer = Writer(Options({"path": "out"}), StructType().add("text", StringType()), False)
    with pytest.raises(ValueError, match=fault):
        writer.write(iter([pa.record_batch({"text": ["fine", text]})]))


def test_the_manuals_examples_run(spark):
    hcz.pack(ROOT / "testdata/texts", "texts.hcp", index=True)
    exec(examples(on_spark=True), {"spark": spark})
    assert any(Path("radio").glob("*.hcp"))
