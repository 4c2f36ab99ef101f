-- db: postgresql
-- check: --db postgresql --model serializable
-- expect: violation
-- Only the rows behind the count show what it depends on.
setup: CREATE TABLE doctor (id int PRIMARY KEY, shift int, on_call int, name varchar(9))
setup: INSERT INTO doctor VALUES (1,7,1,'a'),(2,7,1,'b')
C: SELECT * FROM doctor
A: BEGIN
B: BEGIN
A: SELECT count(*) FROM doctor WHERE on_call = 1 AND length(name) > 0
B: SELECT count(*) FROM doctor WHERE on_call = 1 AND length(name) > 0
A: UPDATE doctor SET on_call = 0 WHERE id = 1
B: UPDATE doctor SET on_call = 0 WHERE id = 2
A: COMMIT
B: COMMIT
