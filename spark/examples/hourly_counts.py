"""Counts a Varve table's rows for each hour of a time column, and writes each hour once it is complete.

spark-submit --jars varve-spark.jar hourly_counts.py TABLE_URL TIME_COLUMN OUTPUT_URL

Each run goes on where the last one stopped.
"""

import sys

from pyspark.sql import SparkSession
from pyspark.sql.functions import window

table, time_column, output = sys.argv[1:]
spark = SparkSession.builder.getOrCreate()

(
    spark.readStream.format("varve")
    .load(table)
    .withWatermark(time_column, "10 minutes")
    .groupBy(window(time_column, "1 hour"))
    .count()
    .select("window.start", "count")
    .writeStream.option("checkpointLocation", output + "/_checkpoint")
    .trigger(availableNow=True)
    .start(output)
    .awaitTermination()
)
