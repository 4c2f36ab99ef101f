-- db: mariadb
-- check: --db mariadb
-- expect: valid
-- driver: mariadb
-- A bit can come back as a digit, and a text or a large number is stored in its own way.
setup: CREATE TABLE t (id int PRIMARY KEY, b bit, v int)
A: INSERT INTO t VALUES (1, 0, 1), (2, TRUE, 1), (3, NULL, 2), (4, b'0', 2), (5, '', 3)
A: INSERT IGNORE INTO t VALUES (6, 2, 3), (7, '0', 4), (8, -1, 4), (9, 0.4, 5), (10, 0.0, 5)
A: SELECT * FROM t
A: SELECT DISTINCT id, b FROM t
A: SELECT SQL_BUFFER_RESULT id, b FROM t
A: SELECT * FROM t a JOIN t c ON c.v = a.v ORDER BY a.b + c.v, a.id, c.id
A: SELECT count(*) FROM t WHERE b
A: SELECT id FROM t WHERE NOT b
A: SELECT id FROM t WHERE b = '1'
A: SELECT id FROM t WHERE b = 'true'
A: SELECT id FROM t WHERE b <> 2
A: UPDATE t SET b = NOT b WHERE v < 3
A: UPDATE t SET b = b + 1 WHERE id = 2
A: UPDATE t SET b = 0 WHERE b = 1 AND v = 4
A: DELETE FROM t WHERE b = FALSE
A: SELECT * FROM t
