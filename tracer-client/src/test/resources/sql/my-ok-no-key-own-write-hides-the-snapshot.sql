-- db: mariadb
-- check: --db mariadb
-- expect: valid
-- The values that A's snapshot had of the row are gone, though A never wrote them.
setup: CREATE TABLE doctor (id int, shift int, on_call int)
setup: INSERT INTO doctor VALUES (1,7,1),(2,7,1)
C: SELECT * FROM doctor
A: BEGIN
A: SELECT * FROM doctor
B: UPDATE doctor SET shift = 8 WHERE id = 1
A: UPDATE doctor SET shift = 9 WHERE id = 1
A: SELECT * FROM doctor
A: COMMIT
C: SELECT * FROM doctor
