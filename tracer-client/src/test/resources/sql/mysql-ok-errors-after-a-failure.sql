-- db: mariadb
-- driver: mysql
-- check: --db mariadb
-- expect: valid
-- A MySQL server clears its errors and warnings for any statement but one that shows them.
setup: CREATE TABLE t (id int PRIMARY KEY, v int)
setup: INSERT INTO t VALUES (1, 10)
A: @autocommit false
A: UPDATE t SET v = 11 WHERE id = 1
A: INSERT INTO t VALUES (1, 12)
A: SHOW WARNINGS
A: INSERT INTO t VALUES (1, 13)
A: SELECT ROW_COUNT()
A: UPDATE t SET no such syntax
A: SELECT @@warning_count, @@error_count
A: SELECT SQL_CALC_FOUND_ROWS v FROM t LIMIT 0
A: SELECT FOUND_ROWS()
A: @commit
B: SELECT * FROM t
