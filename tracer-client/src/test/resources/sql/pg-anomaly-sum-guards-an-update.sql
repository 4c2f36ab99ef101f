-- db: postgresql
-- check: --db postgresql --model serializable
-- expect: violation
-- Each write would have changed the other's sum.
setup: CREATE TABLE doctor (id int PRIMARY KEY, shift int, on_call int, name varchar(9))
setup: INSERT INTO doctor VALUES (1,7,1,'a'),(2,7,1,'b')
C: SELECT * FROM doctor
A: BEGIN
B: BEGIN
A: SELECT 1
B: SELECT 1
A: UPDATE doctor SET on_call = 0 WHERE id = 1 AND (SELECT sum(on_call) FROM doctor) > 1
B: UPDATE doctor SET on_call = 0 WHERE id = 2 AND (SELECT sum(on_call) FROM doctor) > 1
A: COMMIT
B: COMMIT
