-- db: postgresql
-- check: --db postgresql
-- expect: valid
-- The first failure freed the locks, whatever the batch may have done.
-- driver: postgresql
-- tracing: wrap
setup: CREATE TABLE t (id bigint NOT NULL, g int NOT NULL DEFAULT 0, v bigint, PRIMARY KEY (id))
setup: INSERT INTO t (id, g, v) VALUES (1, 0, 1)
setup: INSERT INTO t (id, g, v) VALUES (3, 2, 3)
A: START TRANSACTION ISOLATION LEVEL REPEATABLE READ
A: UPDATE t SET v = 101 WHERE v IN (1, 101)
A: INSERT INTO t (id, g, v) VALUES (?{long:3}, ?{long:0}, ?{long:104})
B: @update UPDATE t SET v = ?{long:105} WHERE NOT (g > ?{int:0})
A: @batch INSERT INTO t (id, g, v) VALUES (?{int:5|6}, ?{long:0|1}, ?{long:106|107})
