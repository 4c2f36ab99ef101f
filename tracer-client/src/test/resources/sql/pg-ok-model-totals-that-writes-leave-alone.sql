-- db: postgresql
-- check: --db postgresql --model serializable
-- expect: valid
-- Neither insert changes the other transaction's result.
setup: CREATE TABLE doctor (id int PRIMARY KEY, shift int, on_call int)
setup: INSERT INTO doctor VALUES (1,7,1),(2,7,1)
C: SELECT * FROM doctor
A: BEGIN
B: BEGIN
A: SELECT max(id) FROM doctor
B: SELECT min(id) FROM doctor
A: INSERT INTO doctor VALUES (3,7,1)
B: INSERT INTO doctor VALUES (0,7,1)
A: COMMIT
B: COMMIT
