-- db: mariadb
-- check: --db mariadb
-- expect: valid
-- A temporary table must be noted even while nothing else is followed.
-- driver: mysql
-- tracing: wrap
setup: CREATE TABLE t (id int NOT NULL, g int, v bigint CHECK (v % 7 <> 6), c1 date, PRIMARY KEY (id))
setup: INSERT INTO t (id, g, v, c1) VALUES (1, 0, 1, '2024-01-01')
A: @autocommit false
A: SELECT * FROM t
B: EXECUTE p
A: CREATE TEMPORARY TABLE t AS SELECT * FROM t WHERE g = 1
A: COMMIT
B: SELECT id, g, v, c1 FROM t WHERE c1 = '2024-01-01' ORDER BY g, id LIMIT 1
A: SELECT * FROM t
