-- db: mariadb
-- check: --db mariadb
-- expect: valid
-- MySQL's driver does not know this collation, and decodes the text wrongly.
-- driver: mysql
-- tracing: wrap
setup: CREATE TABLE t (id int AUTO_INCREMENT, g int, v bigint, c1 varchar(3) COLLATE utf16_myanmar_ci, PRIMARY KEY (id))
C: @update INSERT INTO t (g, v, c1) VALUES (2, 102, 'I') ON DUPLICATE KEY UPDATE v = 103
B: SELECT * FROM t
