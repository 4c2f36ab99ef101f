-- db: postgresql
-- check: --db postgresql
-- expect: valid
-- In autocommit mode the driver takes an entry for committed once it has waited for its answer.
setup: CREATE TABLE t (id serial PRIMARY KEY, name text UNIQUE)
A: BEGIN
A: @batch UPDATE t SET name = name WHERE name = ?{text:a|b}
A: @batch INSERT INTO t (name) VALUES (?{text:a|a|b})
A: ROLLBACK
