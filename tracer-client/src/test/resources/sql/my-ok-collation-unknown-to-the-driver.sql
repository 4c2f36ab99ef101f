-- db: mariadb
-- check: --db mariadb
-- expect: valid
-- waits: never
-- driver: mysql
-- tracing: wrap
-- MySQL's driver decodes text of a collation that it does not know as UTF-8.
setup: CREATE TABLE t (id int AUTO_INCREMENT, g int, v int, c2 char(9) DEFAULT 'ä', c1 varchar(40) COLLATE cp1257_nopad_bin DEFAULT 'e' NOT NULL, UNIQUE (id))
setup: INSERT INTO t (g, v, c2, c1) VALUES (0, 4, 'ss', 'é')
B: SET NAMES utf8mb4 COLLATE utf8mb4_bin
B: SELECT * FROM t
A: SELECT * FROM t
