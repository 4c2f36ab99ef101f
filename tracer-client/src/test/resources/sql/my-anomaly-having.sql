-- db: mariadb
-- check: --db mariadb --model serializable
-- expect: violation
-- Each write would have changed the other's check, and both commit.
setup: CREATE TABLE doctor (id int PRIMARY KEY, shift int, on_call int)
setup: INSERT INTO doctor VALUES (1,7,1),(2,7,1)
C: SELECT * FROM doctor
A: BEGIN
B: BEGIN
A: SELECT shift FROM doctor WHERE on_call = 1 GROUP BY shift HAVING count(*) > 1
B: SELECT shift FROM doctor WHERE on_call = 1 GROUP BY shift HAVING count(*) > 1
A: UPDATE doctor SET on_call = 0 WHERE id = 1
B: UPDATE doctor SET on_call = 0 WHERE id = 2
A: COMMIT
B: COMMIT
