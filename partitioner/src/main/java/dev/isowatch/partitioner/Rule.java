package dev.isowatch.partitioner;

/** One line of a rules file. */
sealed interface Rule permits ColumnRule, ShardRule {
  String table();
}
