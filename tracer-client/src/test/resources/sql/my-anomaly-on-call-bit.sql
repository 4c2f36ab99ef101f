-- db: mariadb
-- check: --db mariadb --model serializable
-- expect: violation
-- Hibernate keeps a boolean as BIT(1), and doubles the backslashes of a pattern.
setup: CREATE TABLE t (id int PRIMARY KEY, name varchar(9), active bit)
setup: INSERT INTO t VALUES (1, 'ann', 0), (2, 'al', 0)
A: SELECT * FROM t
A: BEGIN
B: BEGIN
A: SELECT id FROM t WHERE lower(name) LIKE replace('a%', '\\', '\\\\') AND active
B: SELECT id FROM t WHERE lower(name) LIKE replace('a%', '\\', '\\\\') AND active
A: UPDATE t SET active = TRUE WHERE id = 1
B: UPDATE t SET active = 1 WHERE id = 2
A: COMMIT
B: COMMIT
