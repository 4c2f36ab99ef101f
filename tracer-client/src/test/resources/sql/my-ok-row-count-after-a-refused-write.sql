-- db: mariadb
-- check: --db mariadb
-- expect: valid
-- waits: never
-- driver: mysql
-- tracing: wrap
-- MySQL's driver does not send a write on a read-only connection.
setup: CREATE TABLE t (id longblob NOT NULL, g int NOT NULL DEFAULT 0, v int, c2 blob DEFAULT x'616263', c1 char(4) COLLATE utf8mb4_unicode_ci, UNIQUE (id))
B: @readonly true
B: COMMIT AND CHAIN
B: @keys INSERT INTO t (id, g, v, c2, c1) VALUES (x'0102', 0, 108, x'41', 'a ' '') ON DUPLICATE KEY UPDATE v = v + 400
B: SELECT ROW_COUNT()
