-- db: mariadb
-- check: --db mariadb
-- expect: valid
-- The driver gives up a connection whose character set changes.
-- driver: mariadb
-- tracing: wrap
-- options: allowMultiQueries=true
setup: CREATE TABLE t (id int NOT NULL, g int, v int, c1 varchar(9) DEFAULT 'ä' NOT NULL, PRIMARY KEY (id)) PARTITION BY KEY (id) PARTITIONS 2
A: SET NAMES latin1
A: @batch UPDATE t SET v = 103 WHERE id = 8 ;; DELETE FROM t WHERE id = 6
