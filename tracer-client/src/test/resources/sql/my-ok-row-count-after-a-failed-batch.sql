-- db: mariadb
-- check: --db mariadb
-- expect: valid
-- The first entry fails, and the second leaves its count.
-- driver: mariadb
-- tracing: wrap
-- options: useAffectedRows=true
setup: CREATE TABLE t (id bigint NOT NULL, g int, v int, c2 uuid DEFAULT 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a1a' NOT NULL, replica_pos uuid, PRIMARY KEY (id))
setup: CREATE FUNCTION bump(x int) RETURNS int  BEGIN UPDATE t SET v = v + 1000 WHERE g = x; RETURN x; END
setup: INSERT INTO t (id, g, v, c2, replica_pos) VALUES (2, 1, '2', '30eebc99-9c0b-4ef8-bb6d-6bb9bd380a13', 'f0eebc99-9c0b-4ef8-bb6d-6bb9bd380a1f')
A: BEGIN
A: @batch UPDATE t SET v = 104 WHERE id = 2 AND g = bump(1) ;; DELETE FROM t WHERE coalesce(replica_pos) = 'f0eebc99-9c0b-4ef8-bb6d-6bb9bd380a1f'
A: SELECT ROW_COUNT()
