"""Encodes a DataFrame as Confluent-wire Avro, then decodes it and sets the bad records apart.

spark-submit --jars varve-spark.jar avro_orders.py REGISTRY_URL
"""

import sys

from pyspark.sql import SparkSession
from pyspark.sql.functions import expr

spark = (
    SparkSession.builder.config("spark.sql.extensions", "io.varve.spark.avro.AvroExtensions")
    .config("spark.varve.avro.schema.registry.url", sys.argv[1])
    .getOrCreate()
)

orders = spark.range(1, 4).selectExpr("id", "id * 75.5d AS total")
records = orders.select(
    expr("varve_to_avro(struct(id, total), map('topic', 'purchases', 'record.name', 'shop.Purchase'))").alias("value")
)
records = records.union(spark.sql("SELECT binary('not Avro')"))

decoded = records.select(expr("varve_from_avro(value, map('topic', 'purchases', 'on.error', 'keep'))").alias("r"))
for order in decoded.select("r.value.*").where("total > 100").collect():
    print("large order:", order.id, order.total)
for bad in decoded.select("r.*").where("error IS NOT NULL").collect():
    print("bad record:", bytes(bad.raw), bad.error)

# The schema helpers take and give text, so Python calls them through the JVM's gateway.
print("registered:", spark._jvm.io.varve.spark.avro.SchemaFunctions.fetch({"topic": "purchases"}))
