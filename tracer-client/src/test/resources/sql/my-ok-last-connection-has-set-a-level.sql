-- db: mariadb
-- check: --db mariadb
-- expect: valid
-- waits: never
-- driver: mysql
-- tracing: wrap
-- options: useLocalSessionState=true
-- The last connection to close must lend itself, or the new trigger is never seen.
setup: CREATE TABLE t (id int NOT NULL, g int, v int, PRIMARY KEY (id))
setup: CREATE TABLE u (id int AUTO_INCREMENT, g int, v bigint, c1 binary(3), ref int, PRIMARY KEY (id))
setup: INSERT INTO t (id, g, v) VALUES (2, 1, 2)
setup: INSERT INTO u (g, v, c1, ref) VALUES (1, 2, x'6120', 2)
A: SELECT * FROM u
elsewhere: CREATE TRIGGER late AFTER UPDATE ON t FOR EACH ROW UPDATE u SET v = v + 5000 WHERE g = 1
B: SET TRANSACTION ISOLATION LEVEL REPEATABLE READ
A: UPDATE t SET g = ?{long:2} WHERE g + 1 > ?{int:0} AND g <=> ?{int:1}
A: SELECT * FROM u
