-- db: mariadb
-- check: --db mariadb
-- expect: valid
-- The tracer's own query is the first to find the connection dead.
-- driver: mysql
-- tracing: wrap
setup: CREATE TABLE t (id binary(3) NOT NULL, g int, v int, c1 blob INVISIBLE, PRIMARY KEY (id))
B: SET completion_type = 'RELEASE'
B: COMMIT AND CHAIN
B: SELECT * FROM t WHERE g < 0 OR x'616263' = c1
