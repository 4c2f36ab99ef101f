-- db: mariadb
-- check: --db mariadb
-- expect: valid
-- The driver's own SET resets the row count.
-- driver: mysql
-- tracing: wrap
setup: CREATE TABLE t (id int NOT NULL, k date NOT NULL, g int, v int, PRIMARY KEY (id, k))
setup: CREATE TRIGGER fire BEFORE INSERT ON t FOR EACH ROW SET NEW.v = NEW.v + 5000
B: INSERT INTO t (id, k, g, v) VALUES (?{int:9}, ?{date:2024-02-29}, ?{int:0}, ?{int:106})
B: @level 2
B: SELECT ROW_COUNT()
