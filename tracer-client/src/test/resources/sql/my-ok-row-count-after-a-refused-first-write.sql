-- db: mariadb
-- check: --db mariadb
-- expect: valid
-- driver: mysql
-- tracing: wrap
-- MySQL's driver may ask the server whether the connection is read-only.
setup: CREATE TABLE t (id int PRIMARY KEY)
B: @readonly true
B: INSERT INTO t VALUES (1)
B: SELECT ROW_COUNT()
