-- db: mariadb
-- check: --db mariadb
-- expect: valid
-- A hidden key would cost the query its index, and change the order of its rows.
-- driver: mysql
-- tracing: wrap
setup: CREATE TABLE t (id text NOT NULL, k int NOT NULL, g int, v int, c1 longtext, PRIMARY KEY (id(2), k)) CHARSET=utf8mb3
setup: CREATE UNIQUE INDEX it2 ON t (v)
setup: INSERT INTO t (id, k, g, v, c1) VALUES ('I', 1, 2, 3, 'Z')
setup: INSERT INTO t (id, k, g, v, c1) VALUES ('a ', 2, 0, 4, 'abcd')
B: SELECT v FROM t
