-- db: postgresql
-- check: --db postgresql --model serializable
-- expect: violation
-- Each write would have changed the other's check, and both commit.
setup: CREATE TABLE booking (id serial PRIMARY KEY, room int, starts int, ends int)
A: BEGIN
B: BEGIN
A: SELECT 1
B: SELECT 1
A: INSERT INTO booking (room, starts, ends) SELECT 1, 10, 12 WHERE NOT EXISTS (SELECT 1 FROM booking WHERE room = 1)
B: INSERT INTO booking (room, starts, ends) SELECT 1, 10, 12 WHERE NOT EXISTS (SELECT 1 FROM booking WHERE room = 1)
A: COMMIT
B: COMMIT
