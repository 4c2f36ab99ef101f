-- db: mariadb
-- check: --db mariadb --model serializable
-- expect: violation
-- All these spellings name one row, whose update is lost.
setup: CREATE TABLE t (id varchar(9) CHARACTER SET latin1 PRIMARY KEY, v int)
setup: INSERT INTO t VALUES ('José', 1)
A: BEGIN
B: BEGIN
A: SELECT v FROM t WHERE id = 'José'
B: SELECT v FROM t WHERE id = 'JOSE'
A: UPDATE t SET v = 2 WHERE id = 'josè'
A: COMMIT
B: UPDATE t SET v = 3 WHERE id = 'José'
B: COMMIT
