"""Packs as a data source of PySpark. Every executor needs hcz and pyarrow installed.

hcz.spark.register(spark)
frame = spark.read.format("hcz").load("logs.hcp")  # columns name, line and text
frame.write.format("hcz").mode("append").save("folder")  # one pack for each partition
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from pyspark.sql.datasource import DataSource
from pyspark.sql.types import StructType

from hcz.spark._options import Options
from hcz.spark._reading import FilteringReader, Reader, schema_for
from hcz.spark._writing import Writer

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

__all__ = ["register"]


class _Source(DataSource):
    @classmethod
    def name(cls) -> str:
        return "hcz"

    def schema(self) -> StructType:
        return schema_for(Options(self.options))

    def reader(self, schema: StructType) -> Reader:
        options = Options(self.options)
        return (FilteringReader if options.flag("pushdown") else Reader)(options, schema)

    def writer(self, schema: StructType, overwrite: bool) -> Writer:
        return Writer(Options(self.options), schema, overwrite)


def register(spark: SparkSession) -> None:
    """Make "hcz" a format of this session."""
    spark.dataSource.register(_Source)
