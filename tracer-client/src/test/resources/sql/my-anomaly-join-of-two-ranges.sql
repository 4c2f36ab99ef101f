-- db: mariadb
-- check: --db mariadb --model serializable
-- expect: violation
-- Each write would have changed the other's check, and both commit.
setup: CREATE TABLE shift (id int PRIMARY KEY, ward int)
setup: INSERT INTO shift VALUES (7,3)
setup: CREATE TABLE doctor (id int PRIMARY KEY, shift int, on_call int)
setup: INSERT INTO doctor VALUES (1,7,1),(2,7,1)
C: SELECT * FROM doctor
A: BEGIN
B: BEGIN
A: SELECT d.id FROM doctor d JOIN shift s ON s.id = d.shift WHERE s.ward = 3 AND d.on_call = 1
B: SELECT d.id FROM doctor d JOIN shift s ON s.id = d.shift WHERE s.ward = 3 AND d.on_call = 1
A: INSERT INTO doctor VALUES (3,7,1)
B: INSERT INTO doctor VALUES (4,7,1)
A: COMMIT
B: COMMIT
