-- db: postgresql
-- check: --db postgresql
-- expect: valid
-- An empty page does not say that there is no row.
setup: CREATE TABLE doctor (id int PRIMARY KEY, shift int, on_call int)
setup: INSERT INTO doctor VALUES (1,7,1),(2,7,1)
C: SELECT * FROM doctor
A: SELECT * FROM doctor WHERE id = 1 LIMIT 1 OFFSET 1
A: SELECT * FROM doctor ORDER BY id LIMIT 5 OFFSET 1
A: SELECT * FROM doctor ORDER BY shift DESC LIMIT 1 OFFSET 1
A: SELECT * FROM doctor ORDER BY id OFFSET 2
