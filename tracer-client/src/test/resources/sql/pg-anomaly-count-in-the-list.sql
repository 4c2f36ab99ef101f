-- db: postgresql
-- check: --db postgresql --model serializable
-- expect: violation
-- The count is the subquery's, and does not make the outer query an aggregate.
setup: CREATE TABLE shift (id int PRIMARY KEY, ward int)
setup: INSERT INTO shift VALUES (7,3)
setup: CREATE TABLE doctor (id int PRIMARY KEY, shift int, on_call int, name varchar(9))
setup: INSERT INTO doctor VALUES (1,7,1,'a'),(2,7,1,'b')
C: SELECT * FROM doctor
A: BEGIN
B: BEGIN
A: SELECT id, (SELECT count(*) FROM doctor WHERE on_call = 1) FROM shift WHERE id = 7
B: SELECT id, (SELECT count(*) FROM doctor WHERE on_call = 1) FROM shift WHERE id = 7
A: UPDATE doctor SET on_call = 0 WHERE id = 1
B: UPDATE doctor SET on_call = 0 WHERE id = 2
A: SELECT id, (SELECT sum(on_call) FROM doctor) FROM shift
A: COMMIT
B: COMMIT
