-- db: mariadb
-- check: --db mariadb
-- expect: valid
-- The first query reads no partition, so the second takes the snapshot.
setup: CREATE TABLE t (k int PRIMARY KEY, g int) PARTITION BY RANGE (k) (PARTITION p0 VALUES LESS THAN (10), PARTITION p1 VALUES LESS THAN (20))
A: BEGIN
A: SELECT * FROM t WHERE k > 50
B: INSERT INTO t VALUES (1, 1)
A: SELECT * FROM t
A: COMMIT
