-- db: postgresql
-- check: --db postgresql --model serializable
-- expect: violation
-- Each write would have changed the other's check, and both commit.
setup: CREATE TABLE doctor (id int PRIMARY KEY, shift int, on_call int)
setup: INSERT INTO doctor VALUES (1,7,1),(2,7,1)
C: SELECT * FROM doctor
A: BEGIN
B: BEGIN
A: SELECT 1
B: SELECT 1
A: UPDATE doctor SET on_call = 0 WHERE id = 1 AND (SELECT count(*) FROM doctor WHERE on_call = 1) > 1
B: UPDATE doctor SET on_call = 0 WHERE id = 2 AND (SELECT count(*) FROM doctor WHERE on_call = 1) > 1
A: COMMIT
B: COMMIT
