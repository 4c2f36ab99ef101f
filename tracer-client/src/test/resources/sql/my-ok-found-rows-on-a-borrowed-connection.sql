-- db: mariadb
-- check: --db mariadb
-- expect: valid
-- The tracer reads the catalog on the application's connection.
-- driver: mariadb
-- tracing: wrap
setup: CREATE TABLE t (id bigint NOT NULL, k varchar(9) COLLATE utf8mb4_unicode_ci NOT NULL, g int, v int, c2 uuid, c1 varchar(3) COLLATE utf8mb4_unicode_ci INVISIBLE, PRIMARY KEY (id, k))
A: SELECT a.* FROM t a WHERE (a.g <= 2) AND 1 = 0
A: TRUNCATE t
A: @batch UPDATE t SET v = ?{long:101|102|103} WHERE id = ?{int:4|1|5} AND k = ?{string:ss|ab}
A: SELECT FOUND_ROWS()
