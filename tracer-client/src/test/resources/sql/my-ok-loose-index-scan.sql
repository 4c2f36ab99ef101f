-- db: mariadb
-- check: --db mariadb
-- expect: valid
-- waits: never
-- The server jumps from group to group, and does not lock what lies between.
-- driver: mariadb
-- tracing: wrap
setup: CREATE TABLE t (id int NOT NULL, k int NOT NULL, g int, v bigint, PRIMARY KEY (id, k)) CHARSET=binary
setup: CREATE INDEX it1 ON t (g)
setup: INSERT INTO t (id, k, g, v) VALUES (1, 1, 0, 1)
C: START TRANSACTION
C: @update INSERT INTO t VALUES (?{int:5}, ?{int:1}, ?{long:0}, ?{int:101})
B: @fetched SELECT count(DISTINCT g) FROM t FOR UPDATE
C: ROLLBACK
