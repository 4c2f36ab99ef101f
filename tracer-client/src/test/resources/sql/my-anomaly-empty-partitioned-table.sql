-- db: mariadb
-- check: --db mariadb --model serializable
-- expect: violation
-- A condition on other columns than the key's prunes no partition, so its empty result is a read.
setup: CREATE TABLE t (k int PRIMARY KEY, g int) PARTITION BY RANGE (k) (PARTITION p0 VALUES LESS THAN (10), PARTITION p1 VALUES LESS THAN (20))
A: BEGIN
B: BEGIN
A: SELECT * FROM t WHERE g = 1
B: SELECT * FROM t WHERE g = 2
A: INSERT INTO t VALUES (1, 2)
B: INSERT INTO t VALUES (11, 1)
A: COMMIT
B: COMMIT
