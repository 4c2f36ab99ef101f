-- db: mariadb
-- check: --db mariadb
-- expect: valid
-- Counts, keys and errors are as without the tracer.
setup: CREATE TABLE t (id int AUTO_INCREMENT PRIMARY KEY, g int UNIQUE, v int)
A: @autocommit false
A: @batch INSERT INTO t (g, v) VALUES (?{int:1|2|3}, ?{int:7})
A: @batch INSERT INTO t (g, v) VALUES (?{int:4}, ?{int:8})
A: @batch DELETE FROM t WHERE v = ?{int:8}
A: @batch DELETE FROM t WHERE v = ?{int:9}
A: @commit
A: @batch INSERT INTO t (g, v) VALUES (?{int:5|1|6}, ?{int:7})
A: @rollback
A: @autocommit true
B: INSERT INTO t (g) VALUES (9)
B: SELECT * FROM t
